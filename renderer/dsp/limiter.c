#include "renderer/dsp/limiter.h"

#include "common/memory.h"
#include "renderer/dsp/dsp.h"

/* Longer than half a period of the lowest tone, which a gain that recovered would distort. */
#define HOLD_S 0.03
#define RELEASE_DB_PER_S 40.0
#define DEEP_RELEASE_S 0.5 /* the time constant, in dB, when that is faster */

/* It works in steps of the delay. The gain at both ends of a step is low enough for all of it. */
struct limiter {
    int most_channels, hold_steps, held_steps;
    float step_s;
    float gain;
    float delayed_peak;
    float ramp[LIMITER_DELAY_FRAMES];
    float delayed[];
};

struct limiter *limiter_create(int rate_hz, int most_channels)
{
    struct limiter *limiter =
        memory_resident(sizeof *limiter + sizeof(float) * most_channels * LIMITER_DELAY_FRAMES);
    limiter->most_channels = most_channels;
    limiter->step_s = (float)LIMITER_DELAY_FRAMES / rate_hz;
    limiter->hold_steps = (int)ceil(HOLD_S / limiter->step_s);
    limiter->gain = 1;
    for (int n = 0; n < LIMITER_DELAY_FRAMES; n++)
        limiter->ramp[n] = (float)raised_cosine((n + 1.0) / LIMITER_DELAY_FRAMES);
    return limiter;
}

void limiter_destroy(struct limiter *limiter)
{
    memory_release(limiter);
}

static float clean_peak(float *samples, int channels, int stride)
{
    float peak = 0;
    for (int n = 0; n < LIMITER_DELAY_FRAMES; n++) {
        for (float *x = samples + n * stride; x < samples + n * stride + channels; x++) {
            *x = isfinite(*x) ? *x : 0;
            peak = MAX(peak, fabsf(*x));
        }
    }
    return peak;
}

static float next_gain(struct limiter *limiter, float peak)
{
    float allowed = peak > LIMITER_CEILING ? LIMITER_CEILING / peak : 1, gain = limiter->gain;
    if (allowed < 1 && allowed < 1.01F * gain)
        limiter->held_steps = limiter->hold_steps;
    if (limiter->held_steps) {
        limiter->held_steps--;
    } else if (gain < 1) {
        double db_per_s = fmax(RELEASE_DB_PER_S, -20 * log10f(gain) / DEEP_RELEASE_S);
        gain *= (float)pow(10, db_per_s * limiter->step_s / 20);
    }
    return MIN(gain, allowed);
}

float limiter_process(struct limiter *limiter, float *samples, int channels, int stride, int frames)
{
    float loudest = 0;
    for (int start = 0; start < frames; start += LIMITER_DELAY_FRAMES) {
        float *step = samples + start * stride;
        float peak = clean_peak(step, channels, stride);
        float from = limiter->gain, to = next_gain(limiter, MAX(peak, limiter->delayed_peak));
        for (int n = 0; n < LIMITER_DELAY_FRAMES; n++) {
            float gain = to + (from - to) * (1 - limiter->ramp[n]);
            float *delayed = limiter->delayed + n * limiter->most_channels;
            for (float *x = step + n * stride; x < step + n * stride + channels; x++) {
                float out = CLAMP(*delayed * gain, -LIMITER_CEILING, LIMITER_CEILING);
                *delayed++ = *x;
                *x = out;
                loudest = MAX(loudest, fabsf(out));
            }
        }
        limiter->gain = to;
        limiter->delayed_peak = peak;
    }
    return loudest;
}
