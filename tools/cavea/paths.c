#include <stdio.h>

#include "common/shared.h"
#include "common/text.h"
#include "protocol/json.h"
#include "tools/cavea/commands.h"
#include "tools/cavea/path_files.h"
#include "tools/cavea/progress.h"
#include "tools/cavea/scene.h"
#include "tools/export/arrivals.h"

static const struct usage usage = {
    "SCENE",
    1,
    1,
    "Lists the paths from each source to each listener at time 0, shortest first.",
    "  cavea paths hall.obj --source 3,3,1.7 --listener 12,5,1.2\n"
    "  cavea paths hall.cavea --order 5 --json\n"
    "  cavea paths hall.cavea --images walls.obj --images-as projected --rays-obj paths.obj\n"
    "  cavea paths hall.cavea --csv paths.csv --echogram echogram.csv",
};

static json_t *crossings_json(const struct solution *solution, const struct solved_path *path)
{
    json_t *list = json_array();
    for (uint32_t k = 0; k < path->crossing_count; k++) {
        const struct crossing *crossing = &solution->crossings.items[path->first_crossing + k];
        json_array_append_new(
            list, json_pack("{so ss si}", "point", json_point(crossing->point_m), "material",
                            arrivals_material(solution, crossing->material), "leg", crossing->leg));
    }
    return list;
}

static json_t *path_json(const struct solution *solution, const struct arrival *arrival)
{
    const struct solved_path *path = arrival->path;
    json_t *points = json_pack("[o]", json_point(solution->source_m)), *materials = json_array();
    for (int k = 0; k < path->report.order; k++) {
        const struct bounce *bounce = &arrival->turns[k];
        json_array_append_new(points, json_point(bounce->point_m));
        json_array_append_new(materials,
                              json_string(arrivals_material(solution, bounce->material)));
    }
    json_array_append_new(points, json_point(solution->listener_m));
    return json_pack("{ss si sf sf so so so so}", "kind", arrival->kind, "order",
                     path->report.order, "length_m", path->report.length_m, "delay_s",
                     path->report.length_m / solution->acoustics->speed_m_per_s, "points", points,
                     "gain", json_numbers(path->report.gain, BANDS), "materials", materials,
                     "crossings", crossings_json(solution, path));
}

static json_t *pair_json(const struct solution *solution)
{
    struct arrivals arrivals = arrivals_of(solution, QUAT_IDENTITY);
    json_t *list = json_array();
    array_each (arrival, arrivals.list)
        json_array_append_new(list, path_json(solution, arrival));
    array_free(arrivals.list);
    return json_pack("{ss ss si so}", "source", solution->source, "listener", solution->listener,
                     "complete_order", solution->order, "paths", list);
}

static void print_stop(bool is_first, const char *how, const char *material)
{
    g_autofree char *printable = text_printable(material);
    printf("%s%s%s", is_first ? "  " : ", ", how, printable);
}

static void print_way(const struct solution *solution, const struct arrival *arrival)
{
    const struct solved_path *path = arrival->path;
    uint32_t crossed = 0;
    for (int leg = 0; leg <= path->report.order; leg++) {
        for (; crossed < path->crossing_count; crossed++) {
            const struct crossing *crossing =
                &solution->crossings.items[path->first_crossing + crossed];
            if (crossing->leg != leg)
                break;
            print_stop(!leg && !crossed, "through ",
                       arrivals_material(solution, crossing->material));
        }
        if (leg < path->report.order) {
            const struct bounce *bounce = &arrival->turns[leg];
            print_stop(!leg && !crossed, bounce->diffracts ? "edge of " : "",
                       arrivals_material(solution, bounce->material));
        }
    }
    putchar('\n');
}

static void print_pair(const struct solution *solution)
{
    printf("%s to %s: %zu paths, complete to order %d\n", solution->source, solution->listener,
           solution->paths.count, solution->order);
    printf("order  length m  delay ms  dB at 125    500     2k     8k  by way of\n");
    struct arrivals arrivals = arrivals_of(solution, QUAT_IDENTITY);
    array_each (arrival, arrivals.list) {
        const struct solved_path *path = arrival->path;
        printf("%5d  %8.3f  %8.2f    ", path->report.order, path->report.length_m,
               1000 * path->report.length_m / solution->acoustics->speed_m_per_s);
        for (int band = BAND_125_HZ; band < BANDS; band += 2)
            printf("%7.1f", 20 * log10(fabs(path->report.gain[band])));
        print_way(solution, arrival);
    }
    array_free(arrivals.list);
}

static void print_paths(const struct modeler_news *news, bool as_json)
{
    json_t *pairs = json_array();
    array_each (solution, news->solutions) {
        if (as_json) {
            json_array_append_new(pairs, pair_json(*solution));
        } else {
            fputs(solution == news->solutions.items ? "" : "\n", stdout);
            print_pair(*solution);
        }
    }
    if (as_json)
        command_print_json(
            json_pack("{so sO}", "bands_hz", json_numbers(band_nominal_hz, BANDS), "pairs", pairs),
            15);
    json_decref(pairs);
}

static void keep_only_pair(struct modeler_news *news, const char *source, const char *listener)
{
    size_t kept = 0;
    array_each (solution, news->solutions) {
        if (g_str_equal((*solution)->source, source) &&
            g_str_equal((*solution)->listener, listener))
            news->solutions.items[kept++] = *solution;
        else
            shared_drop(*solution);
    }
    news->solutions.count = kept;
}

int command_paths(int argc, char **argv)
{
    struct scene scene = {0};
    struct path_files files;
    gboolean as_json = false;
    g_autofree char *pair = NULL;
    const char *source = NULL, *listener = NULL;
    const GOptionEntry entries[] = {
        OPTION("json", 0, NONE, &as_json, NULL, "Print JSON, with every point and band"),
        OPTION("pair", 0, FILENAME, &pair, "SOURCE,LISTENER", "Only this pair (all)"),
        {0},
    };
    path_files_parse_options(&files, &scene, &usage, entries, &argc, &argv);
    struct error error;
    struct modeler *modeler = NULL;
    if (scene_load(&scene, argv[1], &error) && scene_require_pair(&scene, &error) &&
        scene_choose_pair(&scene, pair, &source, &listener, &error))
        modeler = scene_model(&scene, &error);
    bool done = modeler != NULL;
    if (done) {
        progress_settle(modeler);
        scene_warn_of_results(&scene, modeler);
        struct modeler_news news = {0};
        modeler_get_news(modeler, &news);
        if (pair)
            keep_only_pair(&news, source, listener);
        done = path_files_write(&files, modeler, &news, &error);
        if (done && (as_json || !path_files_are_wanted(&files)))
            print_paths(&news, as_json);
        modeler_news_clear(&news);
    }
    path_files_clear(&files);
    modeler_destroy(modeler);
    scene_clear(&scene);
    return command_finish(done, &error);
}
