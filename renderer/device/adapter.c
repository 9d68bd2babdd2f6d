#include "renderer/device/adapter.h"

#include <soxr.h>

#include "common/memory.h"
#include "renderer/dsp/limiter.h"

/* soxr's shortest transforms, for the least delay and the evenest load. */
enum { LOG2_TRANSFORM_FRAMES = 8 };

/* Silence is run through for this long, so that soxr's buffers have grown before the card starts,
 * and the input has gained the lead that it needs on the output. */
#define WARM_UP_S 1.0

struct adapter {
    struct device_config engine;
    int card_channels;
    soxr_t inward, outward; /* NULL at the same rate; the first also without inputs */
    float *input, *output;  /* a block of the engine's */
    bool is_warm;
};

static void make_block(struct adapter *adapter, const float *input, float *output)
{
    const struct device_config *engine = &adapter->engine;
    if (adapter->is_warm)
        engine->fill(engine->context, input, adapter->output);
    for (int n = 0; n < engine->block_frames; n++)
        memmove(output + n * adapter->card_channels, adapter->output + n * engine->output_channels,
                sizeof(float) * adapter->card_channels);
}

/* Leaves a block with the card's channels in `output`, and returns its frames. */
static size_t supply(struct adapter *adapter)
{
    size_t frames = adapter->engine.block_frames;
    if (adapter->inward) {
        memset(adapter->input, 0, sizeof(float) * frames * adapter->engine.input_channels);
        soxr_process(adapter->inward, adapter->input, 0, NULL, adapter->input, frames, NULL);
    }
    make_block(adapter, adapter->inward ? adapter->input : NULL, adapter->output);
    return frames;
}

void adapter_fill(struct adapter *adapter, const float *input, float *output)
{
    size_t frames = adapter->engine.block_frames, channels = adapter->card_channels;
    if (!adapter->outward) {
        make_block(adapter, input, output);
        return;
    }
    if (adapter->inward && input)
        soxr_process(adapter->inward, input, frames, NULL, adapter->input, 0, NULL);
    for (size_t done = 0, offered = 0;; offered = supply(adapter)) {
        size_t made = 0;
        if (soxr_process(adapter->outward, adapter->output, offered, NULL, output + done * channels,
                         frames - done, &made) ||
            (done += made) == frames)
            break;
    }
    /* Between its samples a limited signal may be a little higher. */
    for (size_t k = 0; k < frames * channels; k++)
        output[k] = CLAMP(output[k], -LIMITER_CEILING, LIMITER_CEILING);
}

static bool create_resampler(soxr_t *resampler, int from_hz, int to_hz, int channels,
                             struct error *error)
{
    soxr_runtime_spec_t runtime = soxr_runtime_spec(1);
    runtime.log2_min_dft_size = runtime.log2_large_dft_size = LOG2_TRANSFORM_FRAMES;
    soxr_error_t failure = NULL;
    *resampler = soxr_create(from_hz, to_hz, (unsigned)channels, &failure, NULL, NULL, &runtime);
    return !failure || FAIL(error, "cannot resample from %d to %d Hz: %s", from_hz, to_hz, failure);
}

static void warm_up(struct adapter *adapter, int card_hz)
{
    size_t frames = adapter->engine.block_frames;
    g_autofree float *silence = g_new0(float, frames * adapter->engine.input_channels);
    g_autofree float *output = g_new(float, frames * adapter->card_channels);
    for (size_t done = 0; (double)done < WARM_UP_S * card_hz; done += frames)
        adapter_fill(adapter, silence, output);
    /* One block more is a margin for the rare worst case that the warm-up has not met. */
    if (adapter->inward)
        soxr_process(adapter->inward, silence, frames, NULL, adapter->input, 0, NULL);
}

struct adapter *adapter_create(const struct device_config *engine, const struct device_config *card,
                               struct error *error)
{
    struct adapter *adapter = g_new(struct adapter, 1);
    size_t channel_bytes = sizeof(float) * engine->block_frames;
    *adapter = (struct adapter){*engine, card->output_channels,
                                .input = memory_resident(channel_bytes * engine->input_channels),
                                .output = memory_resident(channel_bytes * engine->output_channels)};
    g_assert(card->output_channels <= engine->output_channels);
    if (card->rate_hz != engine->rate_hz) {
        if (!create_resampler(&adapter->outward, engine->rate_hz, card->rate_hz,
                              card->output_channels, error) ||
            (engine->input_channels &&
             !create_resampler(&adapter->inward, card->rate_hz, engine->rate_hz,
                               engine->input_channels, error))) {
            adapter_destroy(adapter);
            return NULL;
        }
        warm_up(adapter, card->rate_hz);
    }
    adapter->is_warm = true;
    return adapter;
}

void adapter_destroy(struct adapter *adapter)
{
    soxr_delete(adapter->inward);
    soxr_delete(adapter->outward);
    memory_release(adapter->input);
    memory_release(adapter->output);
    g_free(adapter);
}
