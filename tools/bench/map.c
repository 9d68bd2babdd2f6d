/* What a map of the audience costs. */
#include "modeler/audience/mapping.h"
#include "tools/bench/bench.h"

enum { MAP_POINTS = 1000, QUICK_MAP_POINTS = 2 };

/* Narrows the grid until it has this many points, and drops those past them. */
static bool lay_points(struct modeler *modeler, size_t wanted, struct seating *seating,
                       struct error *error)
{
    struct seating_request request = {2, SEATING_DEFAULT_EAR_M};
    for (;;) {
        if (!modeler_lay_seats(modeler, &request, seating, error))
            return false;
        if (seating->seats.count >= wanted)
            break;
        request.spacing_m *= 0.99 * sqrt((double)seating->seats.count / (double)wanted);
        seating_clear(seating);
    }
    seating->seats.count = wanted;
    return true;
}

bool bench_map(struct bench *bench, struct error *error)
{
    bench_take_peak_mib();
    struct conditions conditions = conditions_flat(CONDITIONS_DEFAULT_SOURCE_DB, -INFINITY);
    struct modeler_config config = mapping_config(bench->config);
    config.conditions = &conditions;
    double start_s = clock_now_s(), cpu_start_s = bench_process_cpu_s();
    struct modeler *modeler = bench_model(bench, config, error);
    if (!modeler)
        return false;
    if (bench->quick) {
        bench_set(modeler, MSG_ORDER, 1);
        bench_set(modeler, MSG_RAYS, 500);
    }
    size_t points = bench->quick ? QUICK_MAP_POINTS : MAP_POINTS;
    size_t at_once = mapping_batch_size(modeler), sources = modeler_status(modeler).sources;
    struct seating seating = {0};
    bool solved = lay_points(modeler, points, &seating, error);
    for (size_t done = 0; solved && done < points; done += at_once)
        solved =
            mapping_solve(modeler, seating.seats.items + done, MIN(at_once, points - done), error);
    seating_clear(&seating);
    modeler_destroy(modeler);
    if (!solved)
        return false;
    g_autofree char *label =
        g_strdup_printf("map: %zu points, %zu source%s, %d thread%s", points, sources,
                        sources == 1 ? "" : "s", config.threads, config.threads == 1 ? "" : "s");
    bench_add(bench, (struct bench_row){"map", label, clock_now_s() - start_s, "s"});
    bench_add_time(bench, "map_pair", "map: CPU time for a pair",
                   (bench_process_cpu_s() - cpu_start_s) / (double)(points * sources));
    bench_add(bench,
              (struct bench_row){"map_memory", "map: peak memory", bench_take_peak_mib(), "MiB"});
    return true;
}
