/* Turns the model into a plan, and makes whatever the audio thread will need for it. */
#include "common/limits.h"
#include "common/shared.h"
#include "renderer/shedding.h"

/* A fade, the ringing of the filters after it, and a wait for the audio thread. */
#define FADED_AFTER_S (4 * FADE_S)

static double energy_of(const struct tail_report *report)
{
    double sum = 0;
    for (int stage = 0; stage < TAIL_STAGES; stage++) {
        for (int band = 0; band < BANDS; band++)
            sum += report->energy[stage][band];
    }
    return sum;
}

static void update_tail(struct model *model, struct pair *pair, double frames_per_m)
{
    struct tail_report with_shed = shedding_tail(model, pair);
    const struct tail_report *report = &with_shed;
    bool was_audible = pair->tail_is_audible;
    pair->tail_is_audible = model_tail_is_audible(model, report);
    if (!pair->tail_is_audible) {
        if (was_audible)
            pair->tail_faded_frame = pair->faded_frame;
        return;
    }
    if (!pair->tail)
        pair->tail = tail_create(&model->dsp, &model->tail_layout);
    shared_replace(pair->tail_settings,
                   tail_settings_create(pair->tail_settings, report, pair->committed_shape,
                                        frames_per_m, &model->dsp, &model->basis,
                                        &model->tail_layout));
    pair->tail_settings->shed_share =
        (float)fmax(1 - energy_of(&pair->committed_tail) / energy_of(report), 0);
}

static void update_pair(struct model *model, struct pair *pair, int64_t frame)
{
    double frames_per_m = model->dsp.rate_hz / model->sound_speed_m_per_s;
    double longest_m = LIMIT_DELAY_S * model->sound_speed_m_per_s;
    if (!pair->choir)
        pair->choir = choir_create(&model->dsp, model->default_hrtf ? hrir_taps(&model->dsp) : 0);
    struct score *score =
        path_set_write_score(pair->paths, pair->choir, pair->spare_score, frames_per_m, longest_m);
    pair->spare_score = pair->score;
    pair->score = score;
    pair->faded_frame = frame + dsp_frames(&model->dsp, FADED_AFTER_S);
    update_tail(model, pair, frames_per_m);
    pair->is_changed = false;

    double *longest_frames = &pair->source->longest_delay_frames;
    if (score->count)
        *longest_frames = fmax(*longest_frames, score->cues[score->count - 1].target.delay_frames);
    if (pair->tail)
        *longest_frames =
            fmax(*longest_frames, pair->tail_settings->stages[TAIL_LATE_STAGE].delay_frames);
}

static void plan_pair(struct model *model, struct plan *plan, const struct pair *pair)
{
    struct planned_pair planned = {.line = emitter_line(pair->source->emitter),
                                   .choir = shared_keep(pair->choir),
                                   .score = shared_keep(pair->score),
                                   .tail = shared_keep(pair->tail),
                                   .tail_settings = shared_keep(pair->tail_settings),
                                   .convolution = shared_keep(pair->convolution),
                                   .tail_is_audible = pair->tail_is_audible};
    array_push(plan->pairs, planned);
    model->played_paths += pair->score->count;
    if (pair->is_destroyed)
        model->sweep_frame = MIN(model->sweep_frame, pair->faded_frame);
    if (pair->tail && !pair->tail_is_audible)
        model->sweep_frame = MIN(model->sweep_frame, pair->tail_faded_frame);
}

static void plan_listener(struct model *model, struct plan *plan, struct listener *listener,
                          int64_t frame)
{
    if (!listener->receiver) {
        listener->receiver = receiver_create(&model->dsp, model->config.format);
        receiver_turn(listener->receiver, listener_orientation(listener));
    }
    if (listener->layout && !listener->speakers)
        listener->speakers = speakers_create(&model->dsp, listener->layout);
    struct planned_listener planned = {
        .receiver = shared_keep(listener->receiver),
        .hrtf = shared_keep(listener->hrtf),
        .speakers = shared_keep(listener->speakers),
        .first_channel = patch_first_channel(&model->patch, listener->slot),
        .first_pair = plan->pairs.count,
    };
    array_each (pair, listener->pairs) {
        if ((*pair)->is_changed)
            update_pair(model, *pair, frame);
        if ((*pair)->choir)
            plan_pair(model, plan, *pair);
    }
    planned.pair_count = plan->pairs.count - planned.first_pair;
    plan->channels = MAX(plan->channels, patch_first_channel(&model->patch, listener->slot + 1));
    array_push(plan->listeners, planned);
}

static void plan_source(struct model *model, struct plan *plan, struct source *source,
                        int64_t frame)
{
    shared_replace(source->ring,
                   band_ring_for(source->ring, &model->dsp, source->longest_delay_frames));
    if (source->take_start_frame >= 0)
        source->played_frames += frame - source->take_start_frame;
    source->take_start_frame = source->is_paused ? -1 : frame;
    /* A live input cannot wait. */
    bool is_silenced = source->is_muted || (source->is_paused && source->input_channel);
    bool has_own_feed = source->sound || source->input_channel;
    shared_replace(source->borrowed_sound,
                   has_own_feed ? NULL
                                : sound_borrow(model->default_sound, source->borrowed_sound));
    struct emitter_settings settings = {
        .ring = shared_keep(source->ring),
        .sound = shared_keep(has_own_feed ? source->sound : source->borrowed_sound),
        .take = source->take,
        .loop = model->config.loop || !has_own_feed,
        .input_channel = source->input_channel,
        .gain = is_silenced ? 0 : source->gain,
        .seek_frames = source->seek_frames,
        .is_paused = source->is_paused,
    };
    sound_expect(settings.sound, settings.seek_frames);
    array_push(plan->sources, (struct planned_source){shared_keep(source->emitter), settings});
}

struct plan *model_plan(struct model *model, int64_t frame)
{
    struct plan *plan = g_new0(struct plan, 1);
    plan->is_muted = model->is_muted;
    plan->patch = model->patch;
    model->is_changed = false;
    model->played_paths = 0;
    model->sweep_frame = INT64_MAX;
    shedding_choose(model, frame);
    array_each (source, model->sources) {
        if (!(*source)->emitter)
            (*source)->emitter = emitter_create(&model->dsp, &model->basis);
    }
    array_each (listener, model->listeners) {
        if ((*listener)->slot != NO_SLOT)
            plan_listener(model, plan, *listener, frame);
    }
    array_each (source, model->sources)
        plan_source(model, plan, *source, frame);
    return plan;
}
