#include "renderer/tail/response.h"

#include "common/denormals.h"
#include "renderer/tail/direction.h"
#include "renderer/tail/envelope.h"

/* One segment's direction gives way to the next's over this time. No segment is shorter. */
#define TURN_S 0.016

struct octave {
    struct envelope envelope;
    int starts[HARMONICS];
    struct mix_matrix steering[ECHO_SEGMENTS];
};

struct recipe {
    const struct dsp *dsp;
    const struct noise *noise;
    int channels;
    struct octave octaves[BANDS];
};

int tail_response_frames(const struct dsp *dsp, const struct echo_shape *shape)
{
    return dsp_frames(dsp, envelope_length_ms(shape) / 1000.0);
}

static void shape_row(const struct recipe *recipe, int band, int row, int frame,
                      const float *restrict gains, float *restrict out)
{
    const struct noise *noise = recipe->noise;
    const float *samples =
        noise->octave[band] + ((recipe->octaves[band].starts[row] + frame) & (noise->frames - 1));
    for (int n = 0; n < recipe->dsp->block_frames; n++)
        out[n] = gains[n] * samples[n];
}

static void add_steered(const struct recipe *recipe, int band, int segment, int frame,
                        const float *gains, audio_row *out)
{
    CACHE_ALIGNED audio_row rows[HARMONICS];
    for (int row = 0; row < recipe->channels; row++)
        shape_row(recipe, band, row, frame, gains, rows[row]);
    if (recipe->channels == 1)
        dsp_add(recipe->dsp, rows[0], out[0]);
    else
        recipe->dsp->kernels->mix(rows, recipe->octaves[band].steering[segment].row, HARMONICS,
                                  recipe->dsp->block_frames, out);
}

static void fill(void *context, int frame, audio_row *rows)
{
    const struct recipe *recipe = context;
    const struct dsp *dsp = recipe->dsp;
    /* The last segment that has begun to fade in by the block's end. */
    double end_s = (double)(frame + dsp->block_frames) / dsp->rate_hz;
    int segment = echo_segment_at_ms((int)(1000 * (end_s + TURN_S / 2)));
    double turned_s = (double)frame / dsp->rate_hz - echo_segment_start_ms[segment] / 1000.0;
    bool turns = segment > 0 && turned_s < TURN_S / 2;
    audio_row rise, gains, falling;
    for (int n = 0; turns && n < dsp->block_frames; n++)
        rise[n] = (float)raised_cosine((turned_s + (double)n / dsp->rate_hz) / TURN_S + 0.5);
    for (int band = 0; band < BANDS; band++) {
        if (!envelope_read(&recipe->octaves[band].envelope, dsp, frame, gains))
            continue;
        if (turns) {
            for (int n = 0; n < dsp->block_frames; n++) {
                falling[n] = gains[n] * (1 - rise[n]);
                gains[n] *= rise[n];
            }
            add_steered(recipe, band, segment - 1, frame, falling, rows);
        }
        add_steered(recipe, band, segment, frame, gains, rows);
    }
}

static void steer(struct octave *octave, const struct echo_shape *shape, int band)
{
    for (int segment = 0; segment < ECHO_SEGMENTS; segment++) {
        double moments[ECHO_MOMENTS];
        for (int k = 0; k < ECHO_MOMENTS; k++)
            moments[k] = shape->moments[segment][k][band];
        direction_steer(moments, &octave->steering[segment]);
    }
}

struct long_filter *tail_response_create(const struct dsp *dsp, const struct noise *noise,
                                         struct filter_stock *stock, uint64_t seed,
                                         const struct echo_shape *shape, int channels)
{
    uint64_t float_mode = denormals_flush();
    g_autofree struct recipe *recipe = g_new0(struct recipe, 1);
    recipe->dsp = dsp;
    recipe->noise = noise;
    recipe->channels = channels;
    for (int band = 0; band < BANDS; band++) {
        struct octave *octave = &recipe->octaves[band];
        for (int row = 0; row < HARMONICS; row++)
            octave->starts[row] = noise_row_start(noise, seed, band, row);
        octave->envelope = envelope_create(shape, band, noise, octave->starts[0], dsp->rate_hz);
        if (channels > 1)
            steer(octave, shape, band);
    }
    struct long_filter *filter =
        long_filter_create(dsp, stock, channels, tail_response_frames(dsp, shape), fill, recipe);
    for (int band = 0; band < BANDS; band++)
        envelope_destroy(&recipe->octaves[band].envelope);
    denormals_restore(float_mode);
    return filter;
}
