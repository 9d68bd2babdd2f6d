/* A tree of boxes, four to a node so that one vector tests them all. Embree's own tree is closed
 * to beams, and its single precision cannot prove a path through a corner. */
#ifndef CAVEA_MODELER_GEOMETRY_BVH_H
#define CAVEA_MODELER_GEOMETRY_BVH_H

#include <stdint.h>

#include "common/array.h"
#include "common/float4.h"
#include "common/vec3.h"

enum { BVH_STACK = 256 }; /* enough for any walk */

struct box {
    vec3 low, high;
};

static inline struct box box_union(struct box a, struct box b)
{
    return (struct box){vec3_min(a.low, b.low), vec3_max(a.high, b.high)};
}

static inline struct box box_including(struct box box, vec3 point)
{
    return box_union(box, (struct box){point, point});
}

struct bvh_node {
    float4 centre[3], half[3]; /* a little too large; an unused place has a negative size */
    int32_t child[4];          /* a node's index, or the complement of an item's */
};

struct bvh {
    ARRAY(struct bvh_node) nodes; /* the root first; none when there are no items */
};

void bvh_build(struct bvh *bvh, const struct box *boxes, size_t count);

/* Returns true to end the walk. */
typedef bool bvh_visit_fn(void *context, uint32_t item);

/* Visits the items whose boxes a segment may touch. True when a visit ended it. */
bool bvh_along(const struct bvh *bvh, vec3 from, vec3 to, bvh_visit_fn *visit, void *context);

/* The same for boxes within reach of it. */
bool bvh_near(const struct bvh *bvh, vec3 from, vec3 to, double reach_m, bvh_visit_fn *visit,
              void *context);

#endif
