#include "renderer/engine.h"

#include <stdatomic.h>

#include "common/denormals.h"
#include "common/shared.h"

struct engine {
    struct mixer mixer;
    const struct dsp *dsp;
    int input_channels, output_channels;
    const struct plan *playing;
    int fade_block;

    atomic_int channels_needed;
    _Atomic int64_t frames;
    _Atomic(struct plan *) mailbox; /* emptied after the plan's first block */

    struct plan *posted, *former; /* the control thread's */
};

static void free_plan(struct plan *plan)
{
    if (!plan)
        return;
    array_each (source, plan->sources) {
        shared_drop(source->emitter);
        shared_drop(source->settings.ring);
        shared_drop(source->settings.sound);
    }
    array_each (listener, plan->listeners) {
        shared_drop(listener->receiver);
        shared_drop(listener->hrtf);
        shared_drop(listener->speakers);
    }
    array_each (pair, plan->pairs) {
        shared_drop(pair->choir);
        shared_drop(pair->score);
        shared_drop(pair->convolved);
        shared_drop(pair->convolved_settings.convolution);
        shared_drop(pair->convolved_settings.send);
    }
    array_each (send, plan->sends) {
        shared_drop(send->send);
        shared_drop(send->settings);
        shared_drop(send->reverberator);
    }
    array_each (planned, plan->reverberators) {
        shared_drop(planned->reverberator);
        shared_drop(planned->settings);
    }
    array_free(plan->sends);
    array_free(plan->reverberators);
    array_free(plan->sources);
    array_free(plan->listeners);
    array_free(plan->pairs);
    g_free(plan);
}

struct engine *engine_create(const struct dsp *dsp, int input_channels)
{
    struct engine *engine = memory_resident(sizeof *engine);
    engine->dsp = dsp;
    engine->input_channels = input_channels;
    engine->playing = engine->posted = g_new0(struct plan, 1);
    engine->fade_block = dsp->fade_blocks;
    return engine;
}

void engine_destroy(struct engine *engine)
{
    free_plan(engine->posted);
    free_plan(engine->former);
    memory_release(engine);
}

bool engine_is_ready(struct engine *engine)
{
    if (atomic_load_explicit(&engine->mailbox, memory_order_acquire))
        return false;
    free_plan(g_steal_pointer(&engine->former));
    return true;
}

void engine_post(struct engine *engine, struct plan *plan)
{
    engine->former = engine->posted;
    engine->posted = plan;
    engine->channels_needed = MAX(engine->channels_needed, plan->channels);
    atomic_store_explicit(&engine->mailbox, plan, memory_order_release);
}

int64_t engine_frames(const struct engine *engine)
{
    return atomic_load_explicit(&engine->frames, memory_order_relaxed);
}

int engine_channels_needed(const struct engine *engine)
{
    return engine->channels_needed;
}

const struct patch *engine_playing_patch(const struct engine *engine)
{
    return &engine->playing->patch;
}

static void adopt(struct engine *engine, const struct plan *plan)
{
    engine->playing = plan;
    array_each (source, plan->sources)
        emitter_set(source->emitter, &source->settings);
    array_each (pair, plan->pairs) {
        int glide_blocks = choir_take_score(pair->choir, pair->score, engine_frames(engine));
        if (pair->convolved)
            convolved_set(pair->convolved, &pair->convolved_settings, glide_blocks);
        for (size_t k = 0; k < pair->send_count; k++) {
            const struct planned_send *send = &plan->sends.items[pair->first_send + k];
            send_set(send->send, send->settings, send->is_audible, glide_blocks);
        }
    }
    array_each (planned, plan->reverberators)
        reverberator_set(planned->reverberator, planned->settings, planned->is_audible);
}

static void play_tail(struct engine *engine, const struct planned_pair *pair)
{
    struct ramp gain =
        pair->convolved ? convolved_play(pair->convolved, pair->line, &engine->mixer) : RAMP_OF_ONE;
    for (size_t k = 0; k < pair->send_count; k++) {
        const struct planned_send *send = &engine->playing->sends.items[pair->first_send + k];
        reverberator_take(send->reverberator, send->send, pair->line, gain, &engine->mixer.scratch);
    }
}

static void play_listener(struct engine *engine, const struct planned_listener *listener,
                          float *output)
{
    const struct head *head = receiver_begin(listener->receiver, listener->hrtf);
    mixer_begin(&engine->mixer);
    receiver_take_speakers(listener->receiver, listener->speakers, &engine->mixer);
    for (size_t k = 0; k < listener->pair_count; k++) {
        const struct planned_pair *pair = &engine->playing->pairs.items[listener->first_pair + k];
        choir_play(pair->choir, pair->line, head, &engine->mixer);
        play_tail(engine, pair);
    }
    for (size_t k = 0; k < listener->reverberator_count; k++)
        reverberator_play(
            engine->playing->reverberators.items[listener->first_reverberator + k].reverberator,
            &engine->mixer);
    receiver_finish(listener->receiver, &engine->mixer, output + listener->first_channel,
                    engine->output_channels);
}

static void apply_muting(struct engine *engine, float *output)
{
    const struct dsp *dsp = engine->dsp;
    struct ramp ramp = dsp_step_fade(dsp, &engine->fade_block, !engine->playing->is_muted);
    if (ramp.from == 1 && ramp.to == 1)
        return;
    float step = (ramp.to - ramp.from) / (float)dsp->block_frames;
    for (int n = 0; n < dsp->block_frames; n++) {
        for (int channel = 0; channel < engine->output_channels; channel++)
            *output++ *= ramp.from + (float)n * step;
    }
}

void engine_process(struct engine *engine, const float *input, float *output, int channels)
{
    engine->output_channels = channels;
    uint64_t float_mode = denormals_flush();
    int frames = engine->dsp->block_frames;
    const struct plan *news = atomic_load_explicit(&engine->mailbox, memory_order_acquire);
    if (news && news->channels > channels)
        news = NULL;
    if (news)
        adopt(engine, news);
    memset(output, 0, sizeof(float) * frames * engine->output_channels);
    array_each (source, engine->playing->sources)
        emitter_play(source->emitter, input, engine->input_channels);
    array_each (listener, engine->playing->listeners)
        play_listener(engine, listener, output);
    apply_muting(engine, output);
    atomic_store_explicit(&engine->frames, engine_frames(engine) + frames, memory_order_relaxed);
    if (news)
        atomic_store_explicit(&engine->mailbox, NULL, memory_order_release);
    denormals_restore(float_mode);
}
