#include "renderer/dsp/band_line.h"

#include "common/shared.h"

/* By then the lowest filter has fallen by 170 dB. */
#define RING_OUT_S 0.11

/* Spare past, so that a path which is somewhat longer than any before finds its sound. */
#define HEADROOM 1.5

static void clear_ring(void *object)
{
    memory_release(((struct band_ring *)object)->chunks);
}

struct band_ring *band_ring_for(const struct band_ring *ring, const struct dsp *dsp,
                                double longest_delay_frames)
{
    double wanted = HEADROOM * (longest_delay_frames + dsp_frames(dsp, FADE_S));
    if (ring && ring->frames >= wanted)
        return shared_keep(ring);
    struct band_ring *longer = shared_create(sizeof *longer, clear_ring);
    longer->frames = 1U << g_bit_storage((gulong)wanted);
    longer->chunks = memory_resident(longer->frames / CHUNK_FRAMES * sizeof(struct chunk));
    return longer;
}

struct band_line band_line_create(const struct band_basis *basis)
{
    return (struct band_line){band_splitter_create(basis), basis->bands,
                              .silent_frames = INT32_MAX};
}

void band_line_destroy(struct band_line *line)
{
    band_splitter_destroy(&line->splitter);
}

static float *chunk_at(const struct band_ring *ring, int bands, uint64_t frame)
{
    return (float *)ring->chunks + (frame & (ring->frames - CHUNK_FRAMES)) * bands;
}

void band_line_move(struct band_line *line, const struct dsp *dsp, const struct band_ring *ring)
{
    const struct band_ring *old = line->ring;
    bool holds_sound = old && !band_line_is_silent(line);
    line->ring = ring;
    if (!holds_sound)
        return;
    uint64_t oldest = line->written_frames - old->frames;
    for (uint32_t n = 0; n < old->frames; n += CHUNK_FRAMES)
        memcpy(chunk_at(ring, line->bands, oldest + n), chunk_at(old, line->bands, oldest + n),
               sizeof(float) * CHUNK_FRAMES * line->bands);
    /* Silence now precedes the oldest sound, and a long path may cross that edge. */
    for (int n = 0; n < dsp->block_frames; n++) {
        for (int band = 0; band < line->bands; band++)
            chunk_at(ring, line->bands, oldest + n)[band * CHUNK_FRAMES + n % CHUNK_FRAMES] *=
                dsp->ramp[n];
    }
}

void band_line_write(struct band_line *line, const struct band_basis *basis, const struct dsp *dsp,
                     const audio_row *in)
{
    static const audio_row silence;
    int frames = dsp->block_frames;
    if (in)
        line->silent_frames = -dsp_frames(dsp, RING_OUT_S);
    if (line->silent_frames < 0) {
        CACHE_ALIGNED audio_row bands[BANDS];
        band_splitter_run(&line->splitter, basis, dsp, in ? in : &silence, bands);
        for (int n = 0; n < frames; n += CHUNK_FRAMES) {
            float *chunk = chunk_at(line->ring, line->bands, line->written_frames + n);
            for (int row = 0; row < line->bands; row++)
                memcpy(chunk + row * CHUNK_FRAMES,
                       bands[line->bands < BANDS ? bands_by_worth[row] : row] + n,
                       sizeof(float) * CHUNK_FRAMES);
        }
        line->silent_frames = MIN(line->silent_frames + frames, 0);
    } else {
        if (!band_line_is_silent(line))
            memset(chunk_at(line->ring, line->bands, line->written_frames), 0,
                   sizeof(float) * frames * line->bands);
        line->silent_frames += frames;
    }
    line->written_frames += frames;
}

void band_line_measure(const struct band_line *line, const struct dsp *dsp,
                       float power[LINE_RANGES])
{
    float sums[LINE_RANGES][CHUNK_FRAMES] = {{0}};
    int rows[LINE_RANGES];
    for (int k = 0; k < LINE_RANGES; k++)
        rows[k] = CHUNK_FRAMES * (line->bands < BANDS ? k : bands_by_worth[k]);
    for (int back = dsp->block_frames; back > 0 && line->silent_frames <= 0; back -= CHUNK_FRAMES) {
        const float *chunk = chunk_at(line->ring, line->bands, line->written_frames - back);
        for (int n = 0; n < CHUNK_FRAMES; n++) {
            float all = chunk[rows[0] + n], low = chunk[rows[1] + n], lower = chunk[rows[2] + n];
            sums[0][n] += low * low;
            sums[1][n] += (lower - low) * (lower - low);
            sums[2][n] += (all - lower) * (all - lower);
        }
    }
    for (int range = 0; range < LINE_RANGES; range++) {
        power[range] = 0;
        for (int n = 0; n < CHUNK_FRAMES; n++)
            power[range] += sums[range][n] / (float)dsp->block_frames;
    }
}
