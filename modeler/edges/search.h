/* The audible ways round wedges between two ends, within a fixed budget. */
#ifndef CAVEA_MODELER_EDGES_SEARCH_H
#define CAVEA_MODELER_EDGES_SEARCH_H

#include "modeler/edges/gain.h"

struct heard_way {
    struct way way;
    double strength;             /* as gain_strength has it, and through doors */
    double share;                /* of its amplitude: a way fades out before the budget drops it */
    double through_doors[BANDS]; /* amplitude */
};

typedef ARRAY(struct heard_way) heard_ways;

/* Strongest first; the caller frees them, and they point into `ends`. `loudest` is the strength of
 * the strongest other path. */
heard_ways search_ways(const struct acoustics *acoustics, struct sightings *const ends[2],
                       double loudest);

#endif
