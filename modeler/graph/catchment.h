/* How sound that reaches any door of the building comes out of the doors of one cell. It takes a
 * march for each of those, and then serves every source, wherever it goes. Shared and unchanging.
 */
#ifndef CAVEA_MODELER_GRAPH_CATCHMENT_H
#define CAVEA_MODELER_GRAPH_CATCHMENT_H

#include "modeler/graph/march.h"

struct catchment {
    struct graph *graph;
    struct acoustics *acoustics; /* which tells how the doors stood */
    uint32_t cell;
    struct radiation *answers; /* by the places of its ports, each to an impulse at any port */
};

/* Release it with shared_drop. */
struct catchment *catchment_create(struct graph *graph, struct acoustics *acoustics, uint32_t cell);

/* What march_run would give, for the catchment's own ports alone. */
struct radiation catchment_gather(const struct catchment *catchment, const struct march_plan *plan);

#endif
