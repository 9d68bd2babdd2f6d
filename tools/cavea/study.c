#include "tools/cavea/study.h"

#include "common/log.h"
#include "common/shared.h"
#include "common/text.h"
#include "tools/analysis/measured.h"

static void parse_levels(const char *flag, const char *text, double levels_db[BANDS])
{
    g_auto(GStrv) words = g_strsplit(text, ",", -1);
    size_t count = g_strv_length(words);
    if (!bands_count_is_known(count))
        options_refuse(
            "%s takes 1 level in dB, or 6 (125 Hz to 4 kHz), 8 or 10 with commas between, "
            "not '%.60s'",
            flag, text);
    double values[BANDS];
    for (size_t k = 0; k < count; k++) {
        struct error error;
        if (!text_parse_number(g_strstrip(words[k]), false, &values[k], &error))
            options_refuse("%s: %s", flag, error.text);
        options_require_range(flag, values[k], -50, 200);
    }
    bands_from_list(values, count, levels_db);
}

static double parse_length_m(const char *flag, const char *text, double low_m, double high_m)
{
    double length_m;
    struct error error;
    if (!text_parse_number(text, false, &length_m, &error))
        options_refuse("%s takes metres: %s", flag, error.text);
    options_require_range(flag, length_m, low_m, high_m);
    return length_m;
}

static void parse_grid(struct study_options *options)
{
    if (!options->spacing && (options->surfaces || options->height))
        options_refuse("--grid-on and --grid-height need --grid SPACING");
    options->grid = (struct seating_request){
        options->spacing ? parse_length_m("--grid", options->spacing, 0.05, 1000) : 0,
        options->height ? parse_length_m("--grid-height", options->height, 0.05, 100)
                        : SEATING_DEFAULT_EAR_M,
        options->surfaces};
}

void study_options_finish(struct study_options *options)
{
    parse_grid(options);
    struct conditions *conditions = &options->conditions;
    *conditions = conditions_flat(CONDITIONS_DEFAULT_SOURCE_DB, -INFINITY);
    if (options->level) {
        parse_levels("--level", options->level, conditions->source_db);
        conditions->speech_dba = conditions->source_db[BAND_1_KHZ];
    }
    if (options->noise)
        parse_levels("--noise", options->noise, conditions->noise_db);
}

void study_options_clear(struct study_options *options)
{
    g_free(options->level);
    g_free(options->noise);
    g_free(options->spacing);
    g_free(options->height);
    g_free(options->surfaces);
}

static bool study_recording(struct study *study, const char *path,
                            const struct study_options *options, struct error *error)
{
    size_t channels;
    bool is_doubtful = false;
    study->curves.items = g_new0(struct curves, PAGE_MOST_DETAILED_PAIRS);
    struct measurement wanted = {.calibrated = options->calibrated,
                                 .curves = study->curves.items,
                                 .curve_count = PAGE_MOST_DETAILED_PAIRS,
                                 .is_doubtful = &is_doubtful};
    g_autofree struct figures *figures =
        measured_file_curves(path, wanted, &options->conditions, &channels, error);
    if (!figures)
        return false;
    if (is_doubtful) {
        const char *doubt = "the sound keeps growing loud again, so it seems to be no impulse "
                            "response, and its figures mean nothing";
        log_line("%s: warning: %s", path, doubt);
        study_warn(study, "%s", doubt);
    }
    study->curves.count = study->curves.capacity = MIN(channels, PAGE_MOST_DETAILED_PAIRS);
    for (size_t k = 0; k < channels; k++) {
        g_autofree char *channel = g_strdup_printf("channel %zu", k + 1);
        results_add(&study->results, &(struct report_pair){study->title, channel, figures[k]});
    }
    return true;
}

void study_add_solution(struct results *results, const struct solution *solution)
{
    const struct diffuse_field *field = &solution->field;
    results_add(results, &(struct report_pair){
                             solution->source, solution->listener, solution->traced->figures,
                             .sabine_s = field->volume_m3 ? field->sabine_s : NULL,
                             .eyring_s = field->volume_m3 ? field->eyring_s : NULL,
                             .rays = solution->traced->counts.rays,
                             .lost_rays = solution->traced->counts.lost, .placed = true,
                             .source_m = solution->source_m, .listener_m = solution->listener_m});
}

static bool study_saved(struct study *study, struct error *error)
{
    if (results_is_table_file(study->path))
        return results_read_table(&study->results, study->path, error);
    json_auto_t *more = NULL;
    if (!results_read(&study->results, study->path, &more, error))
        return false;
    if (json_object_get(more, "shard")) {
        log_line("%s: warning: this is one shard; 'cavea merge' joins it to the others",
                 study->path);
        study_warn(study, "This is one shard of a larger analysis, so positions are missing.");
    }
    return true;
}

bool study_file(struct study *study, const char *path, struct scene *scene,
                const struct study_options *options, struct error *error)
{
    study->path = path;
    study->title = g_filename_display_basename(path);
    study->scene = scene;
    if (results_is_saved_file(path))
        return study_saved(study, error);
    study->conditions = &options->conditions;
    return measured_is_sound_file(path) ? study_recording(study, path, options, error)
                                        : study_scene(study, scene, options, error);
}

void study_warn(struct study *study, const char *format, ...)
{
    if (!study->warnings)
        study->warnings = g_ptr_array_new_with_free_func(g_free);
    va_list arguments;
    va_start(arguments, format);
    g_ptr_array_add(study->warnings, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

struct findings study_findings(const struct study *study)
{
    struct solution *const *solutions = study->solutions.count ? study->solutions.items : NULL;
    return (struct findings){study->title,
                             &study->results,
                             .acoustics = solutions ? solutions[0]->acoustics : NULL,
                             .solutions = solutions,
                             .order = study->order,
                             .grid_surfaces = study->seating.surfaces,
                             .curves = study->curves.items,
                             .curve_count = study->curves.count,
                             .conditions = study->conditions,
                             .inspection = study->inspection,
                             .warnings = study->warnings};
}

void study_clear(struct study *study)
{
    shared_drop(study->inspection);
    g_free(study->title);
    array_free(study->curves);
    g_clear_pointer(&study->warnings, g_ptr_array_unref);
    results_clear(&study->results);
    shard_clear(&study->shard);
    seating_clear(&study->seating);
    array_each (solution, study->solutions)
        shared_drop(*solution);
    array_free(study->solutions);
}
