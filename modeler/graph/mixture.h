/* A pair's echogram from the graph: the sound of the listener's doors and, when the source is in
 * the same cell, the sound that has met no door. */
#ifndef CAVEA_MODELER_GRAPH_MIXTURE_H
#define CAVEA_MODELER_GRAPH_MIXTURE_H

#include "modeler/graph/flow.h"
#include "modeler/solve/traced.h"

/* All that it is made of, but the paths. */
struct ingredients {
    struct flow *flow;
    struct station *listener;
    /* What rays found within the pair's one cell. Without it, the cell's mean response stands in.
     */
    struct traced *local;
    int beam_order;
    size_t paths; /* how many there were */
};

/* Release it with shared_drop. Figures are worked out only under `conditions`. */
struct traced *mixture_create(const struct ingredients *ingredients,
                              const struct solution *solution, const struct traced *last,
                              const struct conditions *conditions);

#endif
