/* Overlap-add with one transform for the whole response. A file can wait for a long block, which
 * costs a fraction of what the renderer's short ones do. */
#include "tools/export/convolution.h"

#include <glib.h>
#include <string.h>

#include "renderer/dsp/fft.h"

enum { SHORTEST_BLOCK_FRAMES = 4096 };

struct convolution {
    enum wiring wiring;
    size_t inputs, outputs, block_frames, bins;
    struct fft fft;
    float complex *responses, *sums; /* spectra, one after another */
    float *output, *overlap;         /* interleaved */
};

static void transform_channel(struct convolution *convolution, const float *first, size_t stride,
                              size_t frames)
{
    memset(convolution->fft.samples, 0, 2 * convolution->block_frames * sizeof(float));
    for (size_t n = 0; n < frames; n++)
        convolution->fft.samples[n] = first[n * stride];
    fft_forward(&convolution->fft);
}

struct convolution *convolution_create(const float *responses, size_t taps, int response_count,
                                       int inputs, enum wiring wiring)
{
    size_t frames = MAX((size_t)1 << g_bit_storage(taps - 1), SHORTEST_BLOCK_FRAMES);
    size_t outputs =
        (size_t)(wiring == WIRING_MATRIX ? response_count / inputs : MAX(response_count, inputs));
    size_t bins = frames + 1;
    struct convolution *convolution = g_new(struct convolution, 1);
    *convolution = (struct convolution){wiring,
                                        (size_t)inputs,
                                        outputs,
                                        frames,
                                        bins,
                                        fft_create(2 * (int)frames),
                                        .responses = g_new(float complex, bins *response_count),
                                        .sums = g_new(float complex, bins *outputs),
                                        .output = g_new(float, frames *outputs),
                                        .overlap = g_new0(float, frames *outputs)};
    for (int k = 0; k < response_count; k++) {
        transform_channel(convolution, responses + k, (size_t)response_count, taps);
        for (size_t bin = 0; bin < bins; bin++)
            convolution->responses[k * bins + bin] = convolution->fft.bins[bin] / (2.0F * frames);
    }
    return convolution;
}

void convolution_destroy(struct convolution *convolution)
{
    fft_destroy(&convolution->fft);
    g_free(convolution->responses);
    g_free(convolution->sums);
    g_free(convolution->output);
    g_free(convolution->overlap);
    g_free(convolution);
}

int convolution_outputs(const struct convolution *convolution)
{
    return (int)convolution->outputs;
}

size_t convolution_block_frames(const struct convolution *convolution)
{
    return convolution->block_frames;
}

static void add_product(struct convolution *convolution, size_t response, size_t output)
{
    const float complex *filter = convolution->responses + response * convolution->bins;
    float complex *sum = convolution->sums + output * convolution->bins;
    for (size_t bin = 0; bin < convolution->bins; bin++)
        sum[bin] += filter[bin] * convolution->fft.bins[bin];
}

const float *convolution_run(struct convolution *convolution, const float *block)
{
    size_t frames = convolution->block_frames, outputs = convolution->outputs;
    size_t spectrum_bytes = convolution->bins * sizeof(float complex);
    memset(convolution->sums, 0, outputs * spectrum_bytes);
    for (size_t input = 0; input < convolution->inputs; input++) {
        transform_channel(convolution, block + input, convolution->inputs, frames);
        if (convolution->wiring == WIRING_ONE_RESPONSE || convolution->wiring == WIRING_PAIRS) {
            add_product(convolution, convolution->wiring == WIRING_PAIRS ? input : 0, input);
            continue;
        }
        for (size_t output = 0; output < outputs; output++)
            add_product(convolution, input * outputs + output, output);
    }
    for (size_t output = 0; output < outputs; output++) {
        memcpy(convolution->fft.bins, convolution->sums + output * convolution->bins,
               spectrum_bytes);
        fft_backward(&convolution->fft);
        for (size_t n = 0, at = output; n < frames; n++, at += outputs) {
            convolution->output[at] = convolution->fft.samples[n] + convolution->overlap[at];
            convolution->overlap[at] = convolution->fft.samples[frames + n];
        }
    }
    return convolution->output;
}
