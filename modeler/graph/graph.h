/* The reverberation graph: cells with their operators. Shared, and unchanging once complete. */
#ifndef CAVEA_MODELER_GRAPH_GRAPH_H
#define CAVEA_MODELER_GRAPH_GRAPH_H

#include "modeler/graph/operators.h"

struct graph {
    struct partition *partition;
    struct acoustics *acoustics;  /* its doors' open shares mean nothing here */
    struct operators **operators; /* by cell; NULL while missing */
    size_t missing;
    double *scattering; /* by cell: its walls' mean, at 1 kHz */
};

/* Takes over the operators of those cells that are as they were in `earlier` graphs, which may be
 * NULL or incomplete. Release it with shared_drop. */
struct graph *graph_begin(struct partition *partition, struct acoustics *acoustics,
                          const struct graph *const earlier[2]);

/* Finds one missing cell in the cache's folder, if there is one, or traces it and returns true. */
bool graph_fill_one(struct graph *graph, const char *cache, int threads, const atomic_bool *stop);

/* Shares of the energy that reaches a door. */
struct gate {
    spectrum passed, reflected;
    spectrum mirrored; /* the part of the reflected that is specular */
};

/* By the graph's doors, to be freed. They stand as in `now`, which may be of a later geometry. */
struct gate *graph_gates(const struct graph *graph, const struct acoustics *now);

/* The cell's reverberation time, if nothing came back through its doors. */
void graph_cell_decay(const struct graph *graph, const struct gate *gates, uint32_t cell,
                      double decay_s[BANDS]);

#endif
