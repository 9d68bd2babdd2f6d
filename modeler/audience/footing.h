/* The surfaces that lie level enough to be sat or stood on, with room for a head, under each point
 * of a grid. In the geometry's coordinates. */
#ifndef CAVEA_MODELER_AUDIENCE_FOOTING_H
#define CAVEA_MODELER_AUDIENCE_FOOTING_H

#include "modeler/audience/seating.h"

/* A step that can be walked up, and the height of a low parapet. */
#define FOOTING_KNEE_M 0.5

struct footing {
    int64_t column, row; /* counted from the world's origin */
    vec3 at;
    double headroom_m; /* infinite under the sky */
    uint32_t material;
    bool is_in_air, is_seen, is_taken; /* for whoever chooses among them */
};

typedef ARRAY(struct footing) footing_list;

/* By row, then column, then height, within the bounds of the faces whose material is `wanted`. */
bool footings_find(footing_list *footings, const struct caster *caster, const bool *wanted,
                   double spacing_m, struct error *error);

/* The first at this point of the grid or after it, or the end of the list. */
struct footing *footings_from(const footing_list *footings, int64_t column, int64_t row);

static inline vec3 footing_above(const struct footing *footing, double height_m)
{
    return vec3_step(footing->at, (vec3){0, 0, 1}, height_m);
}

#endif
