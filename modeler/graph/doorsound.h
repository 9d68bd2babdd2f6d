/* What a listener hears from the doors of its cell. */
#ifndef CAVEA_MODELER_GRAPH_DOORSOUND_H
#define CAVEA_MODELER_GRAPH_DOORSOUND_H

#include "modeler/graph/flow.h"
#include "modeler/solve/solution.h"

/* Fills an empty echogram. It leaves out the source's direct sound through one door, and off one
 * if `beam_order` is above 0, as the paths know better where those go. */
void doorsound_hear(const struct flow *flow, const struct station *listener,
                    const struct solution *solution, int beam_order, struct echogram *echogram);

/* Whether a path of at most that order is among what that leaves in. */
bool doorsound_holds(const struct solved_path *path);

#endif
