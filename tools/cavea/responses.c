#include "tools/cavea/responses.h"

#include <stdio.h>
#include <sys/stat.h>

#include "common/file_name.h"
#include "common/limits.h"
#include "common/log.h"
#include "tools/cavea/progress.h"
#include "tools/export/sofa_writer.h"
#include "tools/export/sound_writer.h"

#define EAR_M 0.09

struct batch {
    const struct response_set *set;
    const struct scene *scene;
    struct offline_job job;
    size_t turns;                  /* of each pair */
    ARRAY(struct sofa_take) takes; /* pair by pair */
    double longest_s;
    vec3 low_m, high_m;
};

bool responses_go_to_sofa(const char *path)
{
    return file_name_ends_in(path, ".sofa");
}

/* The yaws go round for each pitch. */
static vec3 turn_deg(const struct response_set *set, size_t turn)
{
    size_t yaws = MAX(set->yaws_deg.count, 1);
    return (vec3){set->yaws_deg.count ? set->yaws_deg.items[turn % yaws] : 0,
                  set->pitches_deg.count ? set->pitches_deg.items[turn / yaws] : 0, 0};
}

static void add_takes(struct batch *batch, const struct solution *solution)
{
    struct sofa_take take = {
        solution->source, solution->listener, {solution->source_m}, {solution->listener_m}};
    quat body;
    modeler_get_orientations(batch->job.solved, solution->pair, &take.source_pose.orientation,
                             &body);
    for (size_t turn = 0; turn < batch->turns; turn++) {
        take.listener_pose.orientation =
            quat_compose(body, quat_from_ypr_deg(turn_deg(batch->set, turn)));
        array_push(batch->takes, take);
    }
    batch->longest_s = fmax(batch->longest_s, offline_ring_out_s(solution));
    const struct geometry *room = solution->acoustics->geometry;
    const vec3 within[] = {solution->source_m, solution->listener_m,
                           vec3_sub(room->origin_m, room->half_size_m),
                           vec3_add(room->origin_m, room->half_size_m)};
    for (size_t k = 0; k < (room->faces.count ? 4 : 2); k++) {
        batch->low_m = vec3_min(batch->low_m, within[k]);
        batch->high_m = vec3_max(batch->high_m, within[k]);
    }
}

/* Into the job's file, unless there is a capture. */
static bool render_take(const struct batch *batch, size_t number, char *path,
                        struct offline_capture *capture, struct error *error)
{
    const struct sofa_take *take = &batch->takes.items[number];
    struct offline_job job = batch->job;
    job.output = path;
    job.source = take->source;
    job.listener = take->listener;
    job.head = &take->listener_pose.orientation;
    job.capture = capture;
    log_status("response %zu of %zu", number + 1, batch->takes.count);
    return offline_write(&job, batch->scene, error);
}

static struct sofa_writer *begin_sofa(const struct batch *batch,
                                      const struct offline_capture *first, struct error *error)
{
    const char *format = batch->job.format ? batch->job.format : "binaural";
    g_autofree vec3 *receivers_m = g_new0(vec3, first->channels);
    if (g_str_equal(format, "binaural")) {
        receivers_m[0].x = -EAR_M;
        receivers_m[1].x = EAR_M;
    }
    /* The scene's date, so that the same scene gives the same bytes. */
    struct stat scene_file = {0};
    stat(batch->scene->path, &scene_file);
    g_autofree char *title = g_path_get_basename(batch->scene->path);
    struct sofa_contents contents = {title,
                                     g_str_equal(format, "ambix") ? "ambix: 3rd order, ACN, SN3D"
                                                                  : format,
                                     scene_file.st_mtime,
                                     batch->low_m,
                                     batch->high_m,
                                     batch->job.rate_hz,
                                     first->channels,
                                     first->samples.count / first->channels,
                                     receivers_m,
                                     batch->takes.items,
                                     batch->takes.count};
    return sofa_writer_create(batch->job.output, &contents, error);
}

static bool write_sofa(struct batch *batch, struct error *error)
{
    if (isnan(batch->job.length_s))
        batch->job.length_s = batch->longest_s;
    struct sofa_writer *writer = NULL;
    bool fine = true;
    for (size_t k = 0, channels = 0; fine && k < batch->takes.count; k++) {
        struct offline_capture capture = {0};
        fine = render_take(batch, k, batch->job.output, &capture, error) &&
               (k || (writer = begin_sofa(batch, &capture, error))) &&
               (!k || channels == (size_t)capture.channels ||
                FAIL(error, "the listeners differ in their channels, which one SOFA file cannot "
                            "hold; write WAV files, or one --pair")) &&
               sofa_writer_add(writer, capture.samples.items, error);
        channels = (size_t)capture.channels;
        array_free(capture.samples);
    }
    fine = fine && sofa_writer_finish(g_steal_pointer(&writer), error);
    sofa_writer_abandon(writer);
    return fine;
}

/* Each turn's channels follow those of the turn before. */
static bool write_side_by_side(const struct batch *batch, size_t first_take, char *path,
                               struct error *error)
{
    g_autofree float *all = NULL;
    size_t frames = 0, width = 0;
    bool fine = true;
    for (size_t turn = 0; fine && turn < batch->turns; turn++) {
        struct offline_capture capture = {0};
        fine = render_take(batch, first_take + turn, path, &capture, error);
        size_t channels = (size_t)capture.channels;
        if (fine && !all) {
            frames = capture.samples.count / channels;
            width = channels * batch->turns;
            all = width <= LIMIT_WAV_CHANNELS ? g_try_new(float, frames *width) : NULL;
            fine = all || FAIL(error,
                               "cannot write '%s': %zu channels are too many for the memory, or "
                               "for the limit of %d; leave out --side-by-side",
                               path, width, LIMIT_WAV_CHANNELS);
        }
        for (size_t n = 0; fine && n < frames; n++)
            memcpy(all + n * width + turn * channels, capture.samples.items + n * channels,
                   channels * sizeof *all);
        array_free(capture.samples);
    }
    return fine && sound_writer_save(path, batch->job.rate_hz, (int)width, all, frames, error);
}

static char *sound_path(const struct batch *batch, size_t number)
{
    const struct response_set *set = batch->set;
    const char *given = batch->job.output, *ending = strrchr(given, '.');
    if (!ending || strchr(ending, '/'))
        ending = given + strlen(given);
    GString *path = g_string_new_len(given, ending - given);
    if (set->of_all_pairs)
        g_string_append_printf(path, "_%s_%s", batch->takes.items[number].source,
                               batch->takes.items[number].listener);
    vec3 deg = turn_deg(set, number % batch->turns);
    if (set->yaws_deg.count && !set->side_by_side)
        g_string_append_printf(path, "_yaw%g", deg.x);
    if (set->pitches_deg.count && !set->side_by_side)
        g_string_append_printf(path, "_pitch%g", deg.y);
    return g_string_free(g_string_append(path, ending), false);
}

static bool write_sounds(const struct batch *batch, struct error *error)
{
    size_t step = batch->set->side_by_side ? batch->turns : 1;
    g_autoptr(GHashTable) paths = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t k = 0; k < batch->takes.count; k += step) {
        g_autofree char *path = sound_path(batch, k);
        if (!g_hash_table_add(paths, g_strdup(path)))
            return FAIL(error, "two responses would be named '%s'; change a name or an angle",
                        path);
    }
    for (size_t k = 0; k < batch->takes.count; k += step) {
        g_autofree char *path = sound_path(batch, k);
        if (!(batch->set->side_by_side ? write_side_by_side(batch, k, path, error)
                                       : render_take(batch, k, path, NULL, error)))
            return false;
        log_status_clear();
        puts(path);
    }
    return true;
}

bool responses_write(const struct response_set *set, const struct offline_job *job,
                     const struct scene *scene, struct error *error)
{
    struct batch batch = {set,
                          scene,
                          *job,
                          MAX(set->yaws_deg.count, 1) * MAX(set->pitches_deg.count, 1),
                          .low_m = {INFINITY, INFINITY, INFINITY},
                          .high_m = {-INFINITY, -INFINITY, -INFINITY}};
    if (set->of_all_pairs)
        batch.job.source = batch.job.listener = NULL;
    batch.job.solved = offline_solve(&batch.job, scene, error);
    if (!batch.job.solved)
        return false;
    struct modeler_news news = {0};
    modeler_get_news(batch.job.solved, &news);
    bool fine = news.solutions.count * batch.turns <= LIMIT_RESPONSES ||
                FAIL(error, "that is %zu responses, over the limit of %d; give fewer angles",
                     news.solutions.count * batch.turns, LIMIT_RESPONSES);
    for (size_t k = 0; fine && k < news.solutions.count; k++)
        add_takes(&batch, news.solutions.items[k]);
    fine =
        fine &&
        (batch.takes.count || FAIL(error, "%s: that pair is not there at time 0", scene->path)) &&
        (responses_go_to_sofa(job->output) ? write_sofa(&batch, error)
                                           : write_sounds(&batch, error));
    array_free(batch.takes);
    modeler_news_clear(&news);
    modeler_destroy(batch.job.solved);
    return fine;
}
