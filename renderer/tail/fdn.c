#include "renderer/tail/fdn.h"

typedef float lane_block[MOST_BLOCK_FRAMES][BIQUAD_LANES];

struct fdn {
    CACHE_ALIGNED struct biquads_state states[DECAY_SECTIONS];
    const struct dsp *dsp;
    const struct tail_layout *layout;
    struct history input;
    float *lines[TAIL_ROWS]; /* each a ring as long as its delay */
    int places[TAIL_ROWS];
};

struct fdn *fdn_create(const struct dsp *dsp, const struct tail_layout *layout)
{
    struct fdn *fdn = memory_resident(sizeof *fdn);
    fdn->dsp = dsp;
    fdn->layout = layout;
    fdn->input = history_create(1, layout->line_frames[TAIL_ROWS - 1]);
    for (int line = 0; line < TAIL_ROWS; line++)
        fdn->lines[line] = memory_resident(layout->line_frames[line] * sizeof(float));
    return fdn;
}

void fdn_destroy(struct fdn *fdn)
{
    history_destroy(&fdn->input);
    for (int line = 0; line < TAIL_ROWS; line++)
        memory_release(fdn->lines[line]);
    memory_release(fdn);
}

static int frames_before_wrap(const struct fdn *fdn, int line)
{
    return MIN(fdn->dsp->block_frames, fdn->layout->line_frames[line] - fdn->places[line]);
}

static void read_lines(const struct fdn *fdn, audio_row *rows)
{
    for (int line = 0; line < TAIL_ROWS; line++) {
        int first = frames_before_wrap(fdn, line);
        memcpy(rows[line], fdn->lines[line] + fdn->places[line], first * sizeof(float));
        memcpy(rows[line] + first, fdn->lines[line],
               (fdn->dsp->block_frames - first) * sizeof(float));
    }
}

static void write_lines(struct fdn *fdn, const audio_row *rows)
{
    int frames = fdn->dsp->block_frames;
    for (int line = 0; line < TAIL_ROWS; line++) {
        int first = frames_before_wrap(fdn, line);
        memcpy(fdn->lines[line] + fdn->places[line], rows[line], first * sizeof(float));
        memcpy(fdn->lines[line], rows[line] + first, (frames - first) * sizeof(float));
        fdn->places[line] = (fdn->places[line] + frames) % fdn->layout->line_frames[line];
    }
}

static void circulate(const struct fdn *fdn, const struct decay *decay,
                      struct biquads_state *states, const float *in, audio_row *rows)
{
    const struct kernels *kernels = fdn->dsp->kernels;
    int frames = fdn->dsp->block_frames;
    CACHE_ALIGNED lane_block lanes;
    CACHE_ALIGNED audio_row returning[TAIL_ROWS];
    read_lines(fdn, returning);
    for (int n = 0; n < frames; n += CHUNK_FRAMES)
        kernels->transpose(&returning[0][n], ROW_FRAMES, lanes[n], BIQUAD_LANES);
    kernels->cascade(decay->sections, states, DECAY_SECTIONS, frames, lanes);
    for (int n = 0; n < frames; n += CHUNK_FRAMES)
        kernels->transpose(lanes[n], BIQUAD_LANES, &returning[0][n], ROW_FRAMES);
    memset(rows, 0, TAIL_ROWS * sizeof *rows);
    kernels->mix(returning, fdn->layout->feedback.row, TAIL_ROWS, frames, rows);
    for (int line = 0; line < TAIL_ROWS; line++)
        kernels->add_pulses(in, decay->feed[line], LINE_PULSES, frames, rows[line]);
}

void fdn_run(struct fdn *fdn, const struct decay *former, const struct decay *decay,
             const audio_row *in, audio_row *rows)
{
    const float *block = history_push(&fdn->input, in, fdn->dsp->block_frames);
    if (former == decay) {
        circulate(fdn, decay, fdn->states, block, rows);
    } else {
        CACHE_ALIGNED audio_row former_rows[TAIL_ROWS];
        struct biquads_state former_states[DECAY_SECTIONS];
        memcpy(former_states, fdn->states, sizeof former_states);
        circulate(fdn, former, former_states, block, former_rows);
        circulate(fdn, decay, fdn->states, block, rows);
        for (int line = 0; line < TAIL_ROWS; line++)
            dsp_cross_fade(fdn->dsp, former_rows[line], rows[line]);
    }
    write_lines(fdn, rows);
}

static void scale(float *samples, int count, float gain)
{
    for (int n = 0; n < count; n++)
        samples[n] *= gain;
}

void fdn_scale(struct fdn *fdn, float gain)
{
    for (int section = 0; section < DECAY_SECTIONS; section++) {
        scale(fdn->states[section].s1, BIQUAD_LANES, gain);
        scale(fdn->states[section].s2, BIQUAD_LANES, gain);
    }
    scale(fdn->input.samples, 2 * fdn->input.length, gain);
    for (int line = 0; line < TAIL_ROWS; line++)
        scale(fdn->lines[line], fdn->layout->line_frames[line], gain);
}
