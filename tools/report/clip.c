#include "tools/report/clip.h"

#include "renderer/dsp/fft.h"
#include "renderer/dsp/resample.h"

#define SILENT_SHARE 0.003F /* of the peak */
#define LEAD_IN_S 0.05
#define FADE_OUT_S 0.05

void clips_set_dry(struct clips *clips, const float *samples, size_t frames)
{
    float peak = 0;
    for (size_t k = 0; k < frames; k++)
        peak = fmaxf(peak, fabsf(samples[k]));
    size_t first = 0;
    while (fabsf(samples[first]) < SILENT_SHARE * peak)
        first++;
    first -= MIN(first, (size_t)(LEAD_IN_S * CLIP_RATE_HZ));
    size_t kept = MIN(frames - first, (size_t)CLIP_DRY_S * CLIP_RATE_HZ);
    clips->dry = g_memdup2(samples + first, kept * sizeof *samples);
    clips->dry_frames = kept;
    /* A quick stop without a click, after which the room is heard by itself. */
    size_t fade = first + kept < frames ? (size_t)(FADE_OUT_S * CLIP_RATE_HZ) : 0;
    for (size_t k = 0; k < fade; k++)
        clips->dry[kept - 1 - k] *= (float)k / (float)fade;
    struct clip dry = {g_strdup("The dry sound"), g_new(float, 2 * kept), kept};
    for (size_t k = 0; k < 2 * kept; k++)
        dry.samples[k] = clips->dry[k / 2];
    array_push(clips->list, dry);
}

/* The caller frees both ears, even after a failure. */
static bool take_ears(const struct stored_response *response, float *ears[2], size_t *frames,
                      struct error *error)
{
    size_t count = MIN(response->frames, (size_t)CLIP_LONGEST_RESPONSE_S * response->rate_hz);
    int channels = response->channels;
    for (int ear = 0; ear < 2; ear++) {
        ears[ear] = g_new(float, count);
        for (size_t n = 0; n < count; n++)
            ears[ear][n] = response->samples[n * channels + (channels == 2 ? ear : 0)];
        *frames = count;
        if (!resample(&ears[ear], frames, response->rate_hz, CLIP_RATE_HZ, error))
            return false;
    }
    return true;
}

static void transform(struct fft *fft, int size, const float *samples, size_t count)
{
    memset(fft->samples, 0, size * sizeof *samples);
    memcpy(fft->samples, samples, count * sizeof *samples);
    fft_forward(fft);
}

static void convolve(struct clip *clip, const struct clips *clips, float *const ears[2],
                     size_t taps)
{
    clip->frames = clips->dry_frames + taps;
    clip->samples = g_new(float, 2 * clip->frames);
    int size = 1 << g_bit_storage(clip->frames);
    struct fft dry = fft_create(size), wet = fft_create(size);
    transform(&dry, size, clips->dry, clips->dry_frames);
    for (int ear = 0; ear < 2; ear++) {
        transform(&wet, size, ears[ear], taps);
        for (int bin = 0; bin <= size / 2; bin++)
            wet.bins[bin] *= dry.bins[bin] / (float)size;
        fft_backward(&wet);
        for (size_t k = 0; k < clip->frames; k++)
            clip->samples[2 * k + ear] = wet.samples[k];
    }
    fft_destroy(&dry);
    fft_destroy(&wet);
}

bool clips_add(struct clips *clips, const char *title, const struct stored_response *response,
               bool level_is_true, struct error *error)
{
    float *ears[2] = {0};
    size_t taps;
    bool taken = take_ears(response, ears, &taps, error);
    if (taken) {
        struct clip clip = {g_strdup(title), .level_is_true = level_is_true};
        convolve(&clip, clips, ears, taps);
        array_push(clips->list, clip);
    }
    g_free(ears[0]);
    g_free(ears[1]);
    return taken;
}

void clips_clear(struct clips *clips)
{
    array_each (clip, clips->list) {
        g_free(clip->title);
        g_free(clip->samples);
    }
    array_free(clips->list);
    g_clear_pointer(&clips->dry, g_free);
}
