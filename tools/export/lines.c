#include "tools/export/lines.h"

void lines_draw_paths(struct drawing *drawing, const struct arrivals *arrivals)
{
    const struct solution *solution = arrivals->solution;
    int highest = 0;
    for (int order = 0; order <= highest; order++) {
        drawing_begin_object(drawing, "paths_%s_%s_order_%d", solution->source, solution->listener,
                             order);
        array_each (arrival, arrivals->list) {
            highest = MAX(highest, arrival->path->report.order);
            if (arrival->path->report.order != order)
                continue;
            drawing_add(drawing, DRAWING_LINE_START, solution->source_m, arrival->energy);
            for (size_t k = 0; k < arrival->turn_count; k++)
                drawing_add(drawing, DRAWING_LINE_TO, arrival->turns[k].point_m, arrival->energy);
            drawing_add(drawing, DRAWING_LINE_TO, solution->listener_m, arrival->energy);
        }
    }
}

typedef ARRAY(struct ray_leg) leg_list;

static void keep_leg(void *legs, const struct ray_leg *leg)
{
    array_push(*(leg_list *)legs, *leg);
}

static void draw_ray(struct drawing *drawing, const struct ray_leg *first,
                     const struct ray_leg *last)
{
    for (const struct ray_leg *leg = first; leg <= last; leg++) {
        double energy =
            arrivals_mid_energy(leg->energy.band[BAND_500_HZ], leg->energy.band[BAND_1_KHZ]);
        if (leg == first)
            drawing_add(drawing, DRAWING_LINE_START, leg->from_m, energy);
        drawing_add(drawing, DRAWING_LINE_TO, leg->to_m, energy);
    }
}

void lines_draw_rays(struct drawing *drawing, struct modeler *modeler, const char *source,
                     size_t rays, int bounces)
{
    leg_list legs = {0};
    modeler_show_rays(modeler, source, rays, bounces, &(struct ray_witness){keep_leg, &legs});
    for (int escaping = 0; escaping <= 1; escaping++) {
        drawing_begin_object(drawing, "rays_%s_%s", source, escaping ? "escaping" : "inside");
        const struct ray_leg *first = legs.items;
        array_each (leg, legs) {
            if (leg + 1 < legs.items + legs.count && !leg[1].is_first)
                continue;
            if (leg->escapes == escaping)
                draw_ray(drawing, first, leg);
            first = leg + 1;
        }
    }
    array_free(legs);
}
