#include "tools/cavea/audition.h"

#include "common/log.h"
#include "common/shared.h"
#include "common/stop.h"
#include "renderer/early/sound_file.h"
#include "tools/cavea/offline.h"
#include "tools/demo/music.h"

/* A clip is cut from the start of a long sound. */
enum { SEARCHED_S = 120 };

static bool choose_dry(struct clips *clips, const struct scene *scene, const char *source,
                       struct error *error)
{
    const struct cue *own = NULL;
    array_each (cue, scene->script.cues) {
        if (cue->message->kind == MSG_SOURCE_AUDIO && !strcmp(cue->message->name, source) &&
            (!own || cue->at_s <= own->at_s))
            own = cue;
    }
    const char *path = own ? own->message->text : scene->audio;
    if (!path) {
        size_t frames;
        g_autofree float *music = demo_music(CLIP_RATE_HZ, &frames);
        clips_set_dry(clips, music, frames);
        return true;
    }
    struct sound_file *file = sound_file_open(path, CLIP_RATE_HZ, true, error);
    size_t frames = file ? MIN(sound_file_shape(file).frames, SEARCHED_S * CLIP_RATE_HZ) : 0;
    g_autofree float *samples = g_new(float, frames);
    bool read = file && sound_file_read(file, 0, frames, samples, error);
    sound_file_close(file);
    if (read)
        clips_set_dry(clips, samples, frames);
    return read || (own && cue_blame(own, error));
}

/* The scene at time 0, with the listener turned to the source as the figures have it. */
static bool render_response(struct stored_response *response, const struct scene *scene,
                            const struct report_pair *pair, struct error *error)
{
    struct scene turned = *scene;
    turned.script = (struct script){0};
    turned.is_quiet = true;
    array_each (cue, scene->script.cues) {
        struct cue copy = *cue;
        if (cue->at_s == 0 && (copy.message = shared_keep(cue->message)))
            array_push(turned.script.cues, copy);
    }
    vec3 ahead = vec3_sub(pair->source_m, pair->listener_m);
    double angles[3] = {atan2(-ahead.x, ahead.y) * 180 / M_PI};
    struct message turn = {MSG_LISTENER_YPR, pair->listener, .numbers = angles, .count = 3};
    /* A grid's listeners are not in the scene. */
    vec3 at = pair->listener_m;
    struct message place = {MSG_LISTENER_POSITION, pair->listener,
                            .numbers = (double[]){at.x, at.y, at.z}, .count = 3};
    struct offline_job job = offline_job_default();
    struct offline_capture capture = {0};
    job.output = "the clip";
    job.capture = &capture;
    job.rate_hz = CLIP_RATE_HZ;
    job.source = pair->source;
    job.listener = pair->listener;
    stop_catch_signals();
    bool rendered = script_add_message(&turned.script, "--html", &place, error) &&
                    script_add_message(&turned.script, "--html", &turn, error) &&
                    offline_write(&job, &turned, error);
    script_clear(&turned.script);
    *response = (struct stored_response){capture.samples.items,
                                         capture.samples.count / MAX(capture.channels, 1),
                                         capture.channels, CLIP_RATE_HZ};
    return rendered;
}

static bool add_clip(struct clips *clips, const struct study *study, size_t pair, const char *title,
                     struct error *error)
{
    struct stored_response response = {0};
    g_autofree char *measurement =
        study->measurements.count ? g_strdup_printf("%zu", study->measurements.items[pair]) : NULL;
    bool added = (measurement ? response_file_read(&response, study->path, measurement, error)
                              : render_response(&response, study->scene,
                                                &study->results.pairs.items[pair], error)) &&
                 clips_add(clips, title, &response, !measurement, error);
    stored_response_clear(&response);
    return added;
}

bool audition_add(struct clips *clips, struct study *study, size_t pair, const char *title,
                  struct error *error)
{
    if (results_is_saved_file(study->path) || study->has_no_clip)
        return true;
    const struct report_pair *heard = &study->results.pairs.items[pair];
    if ((clips->dry || choose_dry(clips, study->scene, heard->source, error)) &&
        add_clip(clips, study, pair, title, error))
        return true;
    if (stop_requested())
        return FAIL(error, "stopped; no page was written");
    study->has_no_clip = true;
    log_note("warning: the page has no clip: %s", error->text);
    study_warn(study, "There is no clip to play: %s", error->text);
    return true;
}
