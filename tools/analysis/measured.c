#include "tools/analysis/measured.h"

#include "common/figures/decay.h"
#include "common/figures/decibel.h"
#include "common/figures/iacc.h"
#include "common/figures/sti.h"
#include "tools/analysis/noise_floor.h"
#include "tools/analysis/octave.h"

#define BINS_PER_S 4000
#define ONSET_SHARE 0.1    /* of the peak: 20 dB below it */
#define SILENCE_SHARE 1e-6 /* of the peak: 120 dB below it, where no microphone's noise lies */
#define SHORTEST_DECAY_S 0.05
/* A filter rings too. Bandwidth times decay time must pass this for the decay to be the room's. */
#define LEAST_BANDWIDTH_TIME 16

struct channel {
    const float *samples;
    size_t stride;
    size_t onset, end; /* `end` leaves out trailing zeros, and is 0 for a silent channel */
    bool brief;        /* too short to hold a decay */
    bool noiseless;    /* computed, not measured: all of it counts */
};

/* One band of one channel. */
struct band_response {
    double *energy;
    struct energy_response response;
    double range_db;        /* how far the decay was followed */
    double shortest_time_s; /* of the decays that can be told */
};

static double sample_at(const struct channel *channel, size_t frame)
{
    return frame < channel->end ? channel->samples[frame * channel->stride] : 0;
}

static struct channel survey(const struct measurement *measurement, int number)
{
    struct channel channel = {measurement->samples + number, measurement->channels,
                              .end = measurement->frames};
    while (channel.end && sample_at(&channel, channel.end - 1) == 0)
        channel.end--;
    double peak = 0;
    for (size_t frame = 0; frame < channel.end; frame++)
        peak = fmax(peak, fabs(sample_at(&channel, frame)));
    while (fabs(sample_at(&channel, channel.onset)) < ONSET_SHARE * peak)
        channel.onset++;
    size_t silent = 0, frames = channel.end - channel.onset;
    for (size_t frame = channel.onset; frame < channel.end; frame++)
        silent += fabs(sample_at(&channel, frame)) < SILENCE_SHARE * peak;
    channel.brief = (double)frames < SHORTEST_DECAY_S * measurement->rate_hz;
    channel.noiseless = channel.brief || silent > frames / 2;
    return channel;
}

/* Time runs from the onset plus the filter's delay, and what comes out sooner is in bin 0. */
static struct band_response square(const struct channel *channel, struct octave filter, int rate_hz)
{
    size_t bin_frames = MAX(rate_hz / BINS_PER_S, 1);
    size_t start = channel->onset + (size_t)lround(filter.delay_frames);
    size_t end = channel->end + (channel->noiseless ? (size_t)(OCTAVE_RINGING_S * rate_hz) : 0);
    size_t bins = end > start ? (end - start) / bin_frames : 0;
    double *energy = g_new0(double, bins + 1);
    for (size_t frame = 0; frame < start + bins * bin_frames; frame++) {
        double sample = octave_step(&filter, sample_at(channel, frame));
        if (frame >= channel->onset)
            energy[frame > start ? (frame - start) / bin_frames : 0] +=
                sample * sample / filter.impulse_energy;
    }
    return (struct band_response){
        .energy = energy,
        .response = {.energy = energy, .bins = bins, .bin_s = (double)bin_frames / rate_hz},
        .range_db = INFINITY,
        .shortest_time_s = channel->brief ? INFINITY : LEAST_BANDWIDTH_TIME / filter.bandwidth_hz};
}

static void remove_noise(struct band_response *band, double bandwidth_hz)
{
    struct energy_response *response = &band->response;
    /* Narrow bands fluctuate slowly, and need longer blocks. */
    double block_s = CLAMP(4 / bandwidth_hz, 0.01, 0.05);
    struct noise_floor noise =
        noise_floor_find(band->energy, response->bins, (size_t)(block_s / response->bin_s));
    response->bins = noise.bins;
    for (size_t bin = 0; bin < noise.bins; bin++)
        band->energy[bin] -= noise.noise_per_bin;
    response->rest_energy = noise.rest_energy;
    response->rest_decay_per_s = noise.rest_decay_per_bin / response->bin_s;
    band->range_db = db_from_energy(energy_total(response) / noise.rest_energy);
    if (noise.rest_decay_per_bin == 0)
        band->shortest_time_s = INFINITY;
    /* With too little range even for EDT, much of every figure would be extrapolated. */
    if (!(band->range_db >= decay_range_needed_db(PARAMETER_EDT)))
        *response = (struct energy_response){0};
}

static void withhold_doubtful(const struct band_response bands[BANDS], bool calibrated,
                              struct figures *figures)
{
    for (int band = 0; band < BANDS; band++) {
        for (int parameter = 0; parameter < DECAY_TIMES; parameter++) {
            double *time_s = &figures->value[parameter][band];
            if (bands[band].range_db < decay_range_needed_db(parameter) ||
                *time_s < bands[band].shortest_time_s)
                *time_s = NAN;
        }
        if (!calibrated)
            figures->value[PARAMETER_G][band] = figures->value[PARAMETER_SPL][band] = NAN;
    }
}

static void scale_to_unit_energy(struct band_response *band)
{
    double total = energy_total(&band->response);
    if (!(total > 0))
        return;
    for (size_t bin = 0; bin < band->response.bins; bin++)
        band->energy[bin] /= total;
    band->response.rest_energy /= total;
}

/* The filters of the bands that lie below half the rate. */
struct filter_bank {
    struct octave filters[BANDS];
    int bands;
};

static void analyse_channel(const struct measurement *measurement, const struct channel *channel,
                            const struct filter_bank *bank, const struct conditions *conditions,
                            struct figures *figures, struct curves *curves)
{
    struct band_response bands[BANDS] = {0};
    struct energy_response responses[BANDS] = {0};
    for (int band = 0; band < bank->bands; band++) {
        bands[band] = square(channel, bank->filters[band], measurement->rate_hz);
        if (!channel->noiseless)
            remove_noise(&bands[band], bank->filters[band].bandwidth_hz);
        if (!measurement->calibrated)
            scale_to_unit_energy(&bands[band]);
        responses[band] = bands[band].response;
        if (curves)
            curves_take(curves, band, &responses[band]);
    }
    energy_figures(responses, conditions, figures);
    figures->sti = sti_from_energy(responses, conditions);
    withhold_doubtful(bands, measurement->calibrated, figures);
    for (int band = 0; band < bank->bands; band++)
        g_free(bands[band].energy);
}

static double *filtered(const struct channel *channel, struct octave filter, size_t first,
                        size_t frames)
{
    double *out = g_new(double, frames);
    for (size_t frame = 0; frame < first; frame++)
        octave_step(&filter, sample_at(channel, frame));
    for (size_t k = 0; k < frames; k++)
        out[k] = octave_step(&filter, sample_at(channel, first + k));
    return out;
}

static void analyse_ears(const struct measurement *measurement, const struct filter_bank *bank,
                         struct figures figures[2])
{
    struct channel left = survey(measurement, 0), right = survey(measurement, 1);
    size_t onset = MIN(left.onset, right.onset);
    for (int band = 0; band < bank->bands; band++) {
        /* D50 is known wherever a band stands clear of its noise. */
        if (isnan(figures[0].value[PARAMETER_D50][band] + figures[1].value[PARAMETER_D50][band]))
            continue;
        const struct octave *filter = &bank->filters[band];
        size_t frames = (size_t)(IACC_WINDOW_S * measurement->rate_hz + filter->delay_frames);
        double *at_left = filtered(&left, *filter, onset, frames);
        double *at_right = filtered(&right, *filter, onset, frames);
        figures[0].value[PARAMETER_IACC][band] = figures[1].value[PARAMETER_IACC][band] =
            iacc_from_ears(at_left, at_right, frames, measurement->rate_hz);
        g_free(at_left);
        g_free(at_right);
    }
}

bool measured_check_size(const struct measurement *measurement, struct error *error)
{
    int rate_hz = measurement->rate_hz;
    if (rate_hz < MEASURED_LOWEST_RATE_HZ || rate_hz > MEASURED_HIGHEST_RATE_HZ)
        return FAIL(error, "the sample rate is %d Hz; resample it to between %d and %d Hz", rate_hz,
                    MEASURED_LOWEST_RATE_HZ, MEASURED_HIGHEST_RATE_HZ);
    if (measurement->frames > (size_t)MEASURED_LONGEST_S * rate_hz)
        return FAIL(error, "it is longer than %d s; cut it to one impulse response",
                    MEASURED_LONGEST_S);
    if (measurement->frames * measurement->channels > MEASURED_MOST_SAMPLES)
        return FAIL(error, "its %d channels hold more than %d samples; shorten or split it",
                    measurement->channels, MEASURED_MOST_SAMPLES);
    return true;
}

static bool check_samples(const struct measurement *measurement, struct error *error)
{
    if (!measurement->frames || measurement->channels < 1)
        return FAIL(error, "it holds no samples; give an impulse response");
    bool sounds = false;
    for (size_t k = 0; k < measurement->frames * measurement->channels; k++) {
        if (!isfinite(measurement->samples[k]))
            return FAIL(error, "frame %zu of channel %zu is not a finite number; export it again",
                        k / measurement->channels, k % measurement->channels + 1);
        sounds |= measurement->samples[k] != 0;
    }
    return sounds || FAIL(error, "it is silent; give an impulse response");
}

/* A response is loudest at its start, and past a few echoes does not grow loud again. Speech and
 * music keep doing so. */
static bool keeps_swelling(const struct measurement *measurement)
{
    enum { WINDOWS_A_SECOND = 10, ECHOES_WINDOWS = 5, MOST_SWELLS = 1 };
    const double loud_share = 0.1, swell = 3;
    size_t width = (size_t)(measurement->rate_hz / WINDOWS_A_SECOND) * measurement->channels;
    size_t count = measurement->frames * measurement->channels / width;
    g_autofree double *energy = g_new0(double, count + 1);
    double loudest = 0, quietest = INFINITY;
    for (size_t k = 0; k < count * width; k++) {
        energy[k / width] += (double)measurement->samples[k] * measurement->samples[k];
        loudest = MAX(loudest, energy[k / width]);
    }
    size_t first = 0;
    while (energy[first] < loud_share * loudest)
        first++;
    int swells = 0;
    for (size_t k = first + ECHOES_WINDOWS; k < count; k++) {
        bool swelled = energy[k] > MAX(swell * quietest, loud_share * loudest);
        swells += swelled;
        quietest = swelled ? energy[k] : fmin(quietest, energy[k]);
    }
    return swells > MOST_SWELLS;
}

struct figures *measured_figures(const struct measurement *measurement,
                                 const struct conditions *conditions, struct error *error)
{
    if (!measured_check_size(measurement, error) || !check_samples(measurement, error))
        return NULL;
    if (measurement->is_doubtful)
        *measurement->is_doubtful = keeps_swelling(measurement);
    struct filter_bank bank = {0};
    while (bank.bands < BANDS &&
           octave_design(&bank.filters[bank.bands], bank.bands, measurement->rate_hz))
        bank.bands++;

    struct figures *figures = g_new(struct figures, measurement->channels);
    for (int number = 0; number < measurement->channels; number++) {
        struct channel channel = survey(measurement, number);
        figures_clear(&figures[number]);
        if (channel.end)
            analyse_channel(measurement, &channel, &bank, conditions, &figures[number],
                            (size_t)number < measurement->curve_count ? &measurement->curves[number]
                                                                      : NULL);
    }
    if (measurement->channels == 2)
        analyse_ears(measurement, &bank, figures);
    return figures;
}
