/* Where listeners can be: the points of a square grid, at ear height over the audience's surfaces.
 * Rays find them, so the mesh's winding, gaps and hidden parts do not matter. */
#ifndef CAVEA_MODELER_AUDIENCE_SEATING_H
#define CAVEA_MODELER_AUDIENCE_SEATING_H

#include "modeler/rays/caster.h"

/* A seated listener's ears, as ISO 3382-1 has them. */
#define SEATING_DEFAULT_EAR_M 1.2

struct seating_request {
    double spacing_m, ear_m;
    /* "audience", "floors", or parts of materials' names with commas between. NULL is the audience
     * if the names tell of one, and else the floors. */
    const char *surfaces;
};

struct seat {
    vec3 ear_m; /* in the world, to a millimetre; x and y are odd multiples of half the spacing */
    int storey; /* how many seats lie below it */
};

/* Starts zeroed. */
struct seating {
    ARRAY(struct seat) seats; /* by y, then x, then z */
    char *surfaces;           /* what they were laid over, in words */
};

/* Takes only places that the sound of a source can reach, and fails when there is none. */
bool seating_lay(struct seating *seating, const struct seating_request *request,
                 struct caster *caster, const vec3 *sources_m, size_t source_count,
                 struct error *error);

void seating_clear(struct seating *seating);

#endif
