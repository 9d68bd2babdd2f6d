#include "modeler/beams/reach.h"

enum { MOST_BEAMS = 20000, MOST_REFLECTORS = 4000 };

struct scan {
    struct bvh images; /* the listener's, by reflector */
    float slack_m;
    uint32_t reflectors[LIMIT_ORDER];
    watch_found_fn *found;
    void *context;
};

bool reach_is_quick(const struct beam_tree *tree, int order)
{
    return tree->levels[order].beam_count <= MOST_BEAMS &&
           tree->geometry->reflectors.count <= MOST_REFLECTORS;
}

static unsigned boxes_in_beam(const struct bvh_node *node, const struct beam_sides *sides,
                              float slack_m)
{
    mask4 inside = node->half[0] > 0;
    for (int side = 0; side < 4; side++) {
        float4 outside_m = float4_all(-sides->offset[side]);
        for (int axis = 0; axis < 3; axis++) {
            float normal = sides->normal[axis][side];
            outside_m += normal * node->centre[axis] - fabsf(normal) * node->half[axis];
        }
        inside &= outside_m <= slack_m;
    }
    return mask4_bits(inside);
}

static void scan_beam(struct scan *scan, const struct beam *beam, const struct beam_sides *sides,
                      int order)
{
    beam_reflectors(beam, order, scan->reflectors);
    int32_t stack[BVH_STACK];
    stack[0] = 0;
    for (int depth = scan->images.nodes.count > 0; depth;) {
        const struct bvh_node *node = &scan->images.nodes.items[stack[--depth]];
        for (unsigned hits = boxes_in_beam(node, sides, scan->slack_m); hits; hits &= hits - 1) {
            int32_t child = node->child[__builtin_ctz(hits)];
            if (child > 0) {
                stack[depth++] = child;
            } else {
                scan->reflectors[order] = (uint32_t)~child;
                scan->found(scan->context, scan->reflectors, order + 1);
            }
        }
    }
}

void reach_scan(const struct beam_tree *tree, int order, vec3 listener, watch_found_fn *found,
                void *context)
{
    const struct geometry *geometry = tree->geometry;
    struct scan scan = {
        .slack_m = tree_slack_m(tree, order + 1, listener), .found = found, .context = context};
    g_autofree struct box *boxes = g_new(struct box, geometry->reflectors.count);
    for (size_t k = 0; k < geometry->reflectors.count; k++)
        boxes[k].low = boxes[k].high = reflector_mirror(&geometry->reflectors.items[k], listener);
    bvh_build(&scan.images, boxes, geometry->reflectors.count);
    const struct beam_level *level = &tree->levels[order];
    for (size_t block = 0; block < level->block_count; block++) {
        const struct beam_block *own = &level->blocks[block];
        for (size_t k = 0; k < own->beams.count; k++)
            scan_beam(&scan, &own->beams.items[k], &own->sides.items[k], order);
    }
    array_free(scan.images.nodes);
}
