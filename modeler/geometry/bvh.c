#include "modeler/geometry/bvh.h"

/* Past this depth items are halved by count, which keeps any walk within BVH_STACK. */
enum { BINS = 16, DEEPEST_BY_AREA = 40 };

#define PADDING_M 1e-4
#define PADDING_SHARE 1e-6

static const struct box empty_box = {{INFINITY, INFINITY, INFINITY},
                                     {-INFINITY, -INFINITY, -INFINITY}};

struct item {
    struct box box;
    uint32_t index;
};

struct span {
    struct item *items;
    size_t count;
    struct box box;
};

static double box_area(struct box box)
{
    vec3 size = vec3_sub(box.high, box.low);
    return size.x * size.y + size.y * size.z + size.z * size.x;
}

static struct span make_span(struct item *items, size_t count)
{
    struct span span = {items, count, empty_box};
    for (size_t k = 0; k < count; k++)
        span.box = box_union(span.box, items[k].box);
    return span;
}

static int bin_of(const struct span *span, const struct item *item, int axis)
{
    double low = vec3_axis(span->box.low, axis), size = vec3_axis(span->box.high, axis) - low;
    double centre = (vec3_axis(item->box.low, axis) + vec3_axis(item->box.high, axis)) / 2;
    return size > 0 ? MIN((int)(BINS * (centre - low) / size), BINS - 1) : 0;
}

/* The surface area heuristic: the cheapest first bin of the upper part, or 0. */
static int best_cut(const struct span *span, int axis, double *least_cost)
{
    struct box boxes[BINS], above[BINS + 1], below = empty_box;
    size_t counts[BINS] = {0}, count_below = 0;
    for (int bin = 0; bin < BINS; bin++)
        boxes[bin] = empty_box;
    for (const struct item *item = span->items; item < span->items + span->count; item++) {
        int bin = bin_of(span, item, axis);
        boxes[bin] = box_union(boxes[bin], item->box);
        counts[bin]++;
    }
    above[BINS] = empty_box;
    for (int bin = BINS; bin--;)
        above[bin] = box_union(above[bin + 1], boxes[bin]);
    int best = 0;
    for (int cut = 1; cut < BINS; cut++) {
        below = box_union(below, boxes[cut - 1]);
        count_below += counts[cut - 1];
        if (!counts[cut - 1] || count_below == span->count)
            continue;
        double cost = box_area(below) * (double)count_below +
                      box_area(above[cut]) * (double)(span->count - count_below);
        if (cost < *least_cost) {
            *least_cost = cost;
            best = cut;
        }
    }
    return best;
}

/* Reorders the items, and returns how many are in the first part. */
static size_t divide(const struct span *span, int depth)
{
    double least_cost = INFINITY;
    int axis = 0, cut = 0;
    for (int tried = 0; tried < 3 && depth < DEEPEST_BY_AREA && span->count > 2; tried++) {
        int better = best_cut(span, tried, &least_cost);
        if (better) {
            axis = tried;
            cut = better;
        }
    }
    if (!cut)
        return span->count / 2;
    size_t below = 0;
    for (size_t k = 0; k < span->count; k++) {
        struct item item = span->items[k];
        if (bin_of(span, &item, axis) < cut) {
            span->items[k] = span->items[below];
            span->items[below++] = item;
        }
    }
    return below;
}

static int divide_in_four(struct span whole, int depth, struct span parts[4])
{
    if (whole.count <= 4) {
        for (size_t k = 0; k < whole.count; k++)
            parts[k] = make_span(whole.items + k, 1);
        return (int)whole.count;
    }
    parts[0] = whole;
    for (int count = 1; count < 4; count++) {
        struct span *largest = parts;
        for (struct span *part = parts; part < parts + count; part++) {
            if (part->count > largest->count)
                largest = part;
        }
        size_t below = divide(largest, depth);
        parts[count] = make_span(largest->items + below, largest->count - below);
        *largest = make_span(largest->items, below);
    }
    return 4;
}

static int32_t build_node(struct bvh *bvh, struct span whole, int depth)
{
    size_t index = bvh->nodes.count;
    array_push(bvh->nodes, (struct bvh_node){0});
    struct span parts[4];
    struct bvh_node node = {.half = {float4_all(-1e9F), float4_all(-1e9F), float4_all(-1e9F)}};
    int count = divide_in_four(whole, depth, parts);
    for (int k = 0; k < count; k++) {
        for (int axis = 0; axis < 3; axis++) {
            double low = vec3_axis(parts[k].box.low, axis);
            double high = vec3_axis(parts[k].box.high, axis);
            node.centre[axis][k] = (float)((low + high) / 2);
            node.half[axis][k] =
                (float)((high - low) / 2 + PADDING_M + PADDING_SHARE * fmax(-low, high));
        }
        node.child[k] = parts[k].count == 1 ? ~(int32_t)parts[k].items->index
                                            : build_node(bvh, parts[k], depth + 1);
    }
    bvh->nodes.items[index] = node;
    return (int32_t)index;
}

void bvh_build(struct bvh *bvh, const struct box *boxes, size_t count)
{
    g_autofree struct item *items = g_new(struct item, count);
    for (uint32_t k = 0; k < count; k++)
        items[k] = (struct item){boxes[k], k};
    if (count)
        build_node(bvh, make_span(items, count), 0);
}

bool bvh_near(const struct bvh *bvh, vec3 from, vec3 to, double reach_m, bvh_visit_fn *visit,
              void *context)
{
    float start[3], pace[3], slack[3];
    for (int axis = 0; axis < 3; axis++) {
        double run = vec3_axis(to, axis) - vec3_axis(from, axis);
        start[axis] = (float)vec3_axis(from, axis);
        pace[axis] = (float)(1 / (fabs(run) > 1e-12 ? run : 1e-12));
        slack[axis] = (float)PADDING_SHARE * fabsf(start[axis]) + (float)reach_m;
    }
    int32_t stack[BVH_STACK];
    stack[0] = 0;
    for (int depth = bvh->nodes.count > 0; depth;) {
        const struct bvh_node *node = &bvh->nodes.items[stack[--depth]];
        float4 enter = float4_all(0), leave = float4_all(1);
        for (int axis = 0; axis < 3; axis++) {
            float4 middle = (node->centre[axis] - start[axis]) * pace[axis];
            float4 reach = (node->half[axis] + slack[axis]) * fabsf(pace[axis]);
            enter = float4_max(enter, middle - reach);
            leave = float4_min(leave, middle + reach);
        }
        for (unsigned hits = mask4_bits(enter <= leave); hits; hits &= hits - 1) {
            int32_t child = node->child[__builtin_ctz(hits)];
            if (child > 0)
                stack[depth++] = child;
            else if (child < 0 && visit(context, (uint32_t)~child))
                return true;
        }
    }
    return false;
}

bool bvh_along(const struct bvh *bvh, vec3 from, vec3 to, bvh_visit_fn *visit, void *context)
{
    return bvh_near(bvh, from, to, 0, visit, context);
}
