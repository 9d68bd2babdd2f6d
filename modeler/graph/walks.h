/* What lossless random walks from one port find. Each ends at a door, or in the open. */
#ifndef CAVEA_MODELER_GRAPH_WALKS_H
#define CAVEA_MODELER_GRAPH_WALKS_H

#include "modeler/graph/partition.h"

/* Starts zeroed. */
struct walks {
    ARRAY(uint32_t) ends;  /* a port for each walk that reached one */
    ARRAY(uint32_t) faces; /* each once */
    ARRAY(vec3) spots;     /* at even distances along the way */
    struct box box;
    bool is_outdoors, faces_a_wall;
};

void walks_take(struct walks *walks, const struct caster *caster, uint32_t port, uint64_t seed);
void walks_clear(struct walks *walks);

/* The port at which one walk from a point ends; UINT32_MAX when it escapes or goes on too long. */
uint32_t walks_nearest_port(const struct caster *caster, vec3 from, uint64_t seed);

#endif
