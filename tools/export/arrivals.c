#include "tools/export/arrivals.h"

static int earliest_first(const void *a, const void *b)
{
    const struct solved_path *first = ((const struct arrival *)a)->path;
    const struct solved_path *second = ((const struct arrival *)b)->path;
    return first->report.length_m != second->report.length_m
               ? ORDER_OF(first->report.length_m, second->report.length_m)
               : ORDER_OF(first->identity, second->identity);
}

struct arrivals arrivals_of(const struct solution *solution, quat facing)
{
    struct arrivals arrivals = {solution, facing};
    array_each (path, solution->paths) {
        const struct path_report *report = &path->report;
        struct arrival arrival = {
            path,
            path_kind_name(path),
            .turn_count = (size_t)report->order,
            .last_m = solution->source_m,
            .image_m = vec3_step(solution->listener_m, vec3_unit(report->last_m), report->length_m),
            .energy = arrivals_mid_energy(pow(report->gain[BAND_500_HZ], 2),
                                          pow(report->gain[BAND_1_KHZ], 2))};
        if (arrival.turn_count) {
            arrival.turns = &solution->bounces.items[path->first_bounce];
            arrival.last_m = arrival.turns[arrival.turn_count - 1].point_m;
        }
        array_push(arrivals.list, arrival);
    }
    array_sort(arrivals.list, earliest_first);
    return arrivals;
}
