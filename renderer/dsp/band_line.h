/* A source's delay line: the band basis of its past, read by moving taps. */
#ifndef CAVEA_RENDERER_DSP_BAND_LINE_H
#define CAVEA_RENDERER_DSP_BAND_LINE_H

#include "renderer/dsp/band_basis.h"

/* The interpolator looks this far ahead. */
enum { LINE_GUARD_FRAMES = 2 };

/* A delay may change by this much each frame. */
#define TAP_FASTEST_DRIFT 0.5

/* A line's memory; release it with shared_drop. */
struct band_ring {
    struct chunk *chunks;
    uint32_t frames; /* a power of two */
};

struct band_line {
    struct band_splitter splitter;
    int bands; /* of its basis; with fewer than all, the ring is packed for sum_few_bands */
    const struct band_ring *ring;
    uint64_t written_frames;
    int64_t silent_frames; /* this many of the latest frames are zero; negative while it rings */
};

/* Each value moves in a straight line across the block. */
struct tap {
    double delay_frames;
    float delay_change_frames;
    float from_gain, to_gain;
};

/* Where a tap sums its bands. It must hold finite numbers. */
struct tap_scratch {
    CACHE_ALIGNED float samples[2 * MOST_BLOCK_FRAMES + 2 * CHUNK_FRAMES];
};

/* A reference to `ring` if that is long enough, or else a new one. `ring` may be NULL. */
struct band_ring *band_ring_for(const struct band_ring *ring, const struct dsp *dsp,
                                double longest_delay_frames);

struct band_line band_line_create(const struct band_basis *basis);
void band_line_destroy(struct band_line *line);

/* The rest is for the audio thread. The old ring must outlive this call, which copies it. */
void band_line_move(struct band_line *line, const struct dsp *dsp, const struct band_ring *ring);

/* NULL is silence. */
void band_line_write(struct band_line *line, const struct band_basis *basis, const struct dsp *dsp,
                     const audio_row *in);

/* Below 700 Hz, up to 5.6 kHz, and above: even the coarsest basis tells these apart. */
enum { LINE_RANGES = 3 };

static inline int line_range_of(int band)
{
    return (band > bands_by_worth[1]) + (band > bands_by_worth[2]);
}

/* The mean squares of the block last written. */
void band_line_measure(const struct band_line *line, const struct dsp *dsp,
                       float power[LINE_RANGES]);

static inline bool band_line_is_silent(const struct band_line *line)
{
    return line->silent_frames >= line->ring->frames;
}

static inline bool band_line_is_heard(const struct band_line *line, const struct tap *tap)
{
    return (tap->from_gain != 0 || tap->to_gain != 0) &&
           tap->delay_frames + 2 * MOST_BLOCK_FRAMES > (double)line->silent_frames;
}

/* The block last written, delayed. */
static inline void band_line_read(const struct band_line *line, const struct dsp *dsp,
                                  const struct tap *tap, const float weights[BANDS],
                                  struct tap_scratch *scratch, float *out_row)
{
    int frames = dsp->block_frames;
    uint32_t ring_frames = line->ring->frames;
    uint32_t now = (uint32_t)(line->written_frames & (ring_frames - 1)) + 2 * ring_frames;
    double start = (double)(now - frames - LINE_GUARD_FRAMES) - tap->delay_frames;
    int first_chunk = ((int)start - 1) / CHUNK_FRAMES;
    float per_frame = 1.0F / (float)frames;
    struct sweep sweep = {(float)(start - first_chunk * CHUNK_FRAMES),
                          -tap->delay_change_frames * per_frame, tap->from_gain,
                          (tap->to_gain - tap->from_gain) * per_frame};
    int last = (int)(sweep.position + (float)(frames - 1) * (1 + sweep.drift)) + LINE_GUARD_FRAMES;
    uint32_t mask = ring_frames / CHUNK_FRAMES - 1;
    int count = last / CHUNK_FRAMES + 1;
    if (line->bands == BANDS)
        dsp->kernels->sum_bands(line->ring->chunks, mask, first_chunk, count, weights,
                                scratch->samples);
    else
        dsp->kernels->sum_few_bands((const float *)line->ring->chunks, mask, first_chunk, count,
                                    weights, line->bands, scratch->samples);
    dsp->kernels->interpolate(scratch->samples, &sweep, frames, out_row);
}

#endif
