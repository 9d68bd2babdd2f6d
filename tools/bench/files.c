/* How soon a scene is read and checked, and what a map of its audience costs. */
#include <glib/gstdio.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/output_file.h"
#include "common/shared.h"
#include "modeler/audience/mapping.h"
#include "tools/bench/bench.h"
#include "tools/bench/scenes.h"

enum { CHAIRS = 1350, QUICK_CHAIRS = 20, MAP_POINTS = 1000, QUICK_MAP_POINTS = 2 };

static bool measure_loading(struct bench *bench, const struct script *script, struct error *error)
{
    struct bench reading = {script};
    double start_s = clock_read_s(CLOCK_PROCESS_CPUTIME_ID);
    /* With no meshes in the config, they are read from their files again. */
    struct modeler *modeler =
        bench_model(&reading, (struct modeler_config){1, bench->config.beam_bytes}, error);
    if (!modeler)
        return false;
    shared_drop(modeler_inspect(modeler));
    double load_s = clock_read_s(CLOCK_PROCESS_CPUTIME_ID) - start_s;
    g_autofree char *label =
        g_strdup_printf("%zu triangles read, repaired, checked", modeler_status(modeler).triangles);
    bench_add_time(bench, "load", label, load_s);
    modeler_destroy(modeler);
    return true;
}

bool bench_load(struct bench *bench, struct error *error)
{
    if (bench->script)
        return measure_loading(bench, bench->script, error);
    g_autoptr(GError) failure = NULL;
    g_autofree char *path = NULL;
    int descriptor = g_file_open_tmp("cavea-bench-XXXXXX.obj", &path, &failure);
    if (descriptor < 0)
        return FAIL(error, "%s", failure->message);
    close(descriptor);
    g_autofree char *text = scenes_seated_hall_obj(bench->quick ? QUICK_CHAIRS : CHAIRS);
    struct script script = {0};
    bool measured =
        output_file_save(path, text, error) &&
        script_add_message(&script, "bench", &(struct message){MSG_ROOM_FILE, "hall", .text = path},
                           error) &&
        measure_loading(bench, &script, error);
    script_clear(&script);
    g_unlink(path);
    return measured;
}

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
    double start_s = clock_now_s(), cpu_start_s = clock_read_s(CLOCK_PROCESS_CPUTIME_ID);
    struct modeler *modeler = bench_model(bench, config, error);
    if (!modeler)
        return false;
    for (int k = 0; bench->quick && k < 2; k++)
        modeler_apply(modeler,
                      &(struct message){k ? MSG_RAYS : MSG_ORDER, .numbers = &(double){k ? 500 : 1},
                                        .count = 1},
                      error);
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
                   (clock_read_s(CLOCK_PROCESS_CPUTIME_ID) - cpu_start_s) /
                       (double)(points * sources));
    bench_add(bench,
              (struct bench_row){"map_memory", "map: peak memory", bench_take_peak_mib(), "MiB"});
    return true;
}
