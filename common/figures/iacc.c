#include "common/figures/iacc.h"

#include <complex.h>
#include <glib.h>
#include <math.h>
#include <pthread.h>

#include "common/air.h"
#include "common/bands.h"

enum {
    /* Close enough that no delay round the head aliases into the lags searched, even at 16 kHz. */
    BAND_TONES = 48,
    LAGS_A_PERIOD = 32,
    SINC_REACH = 16,
    SINC_STEPS = 16,
};

/* The pressure at each bin's cosine on a rigid sphere, for a plane wave of pressure 1. */
static float complex on_sphere[BANDS][BAND_TONES][IACC_BINS];

/* Evenly spaced over the octave, as an impulse's spectrum is flat. */
static double tone_hz(int band, int tone)
{
    return band_centre_hz(band) * M_SQRT1_2 * (1 + (tone + 0.5) / BAND_TONES);
}

/* Rayleigh's series. Hankel functions and Legendre polynomials both rise by recurrence. */
static double complex sphere_pressure(double ka, double cosine)
{
    double complex hankel_below = cexp(I * ka) / ka, hankel = -I * hankel_below, turn = I, sum = 0;
    double legendre_below = 0, legendre = 1;
    for (int m = 0; m < 1.2 * ka + 12; m++) {
        sum += turn * (2 * m + 1) * legendre / (hankel_below - (m + 1) / ka * hankel);
        double complex hankel_above = (2 * m + 1) / ka * hankel - hankel_below;
        double legendre_above = ((2 * m + 1) * cosine * legendre - m * legendre_below) / (m + 1);
        hankel_below = hankel;
        hankel = hankel_above;
        legendre_below = legendre;
        legendre = legendre_above;
        turn *= -I;
    }
    return sum / (ka * ka);
}

static void tabulate_sphere(void)
{
    double ka_per_hz =
        2 * M_PI * IACC_HEAD_RADIUS_M / air_sound_speed_m_per_s(AIR_DEFAULT_TEMPERATURE_C);
    for (int band = 0; band < BANDS; band++) {
        for (int tone = 0; tone < BAND_TONES; tone++) {
            for (int bin = 0; bin < IACC_BINS; bin++)
                on_sphere[band][tone][bin] = (float complex)sphere_pressure(
                    ka_per_hz * tone_hz(band, tone), 2.0 * bin / (IACC_BINS - 1) - 1);
        }
    }
}

static double peak_correlation(int band, const double complex cross_spectrum[BAND_TONES])
{
    int lags = (int)ceil(IACC_MOST_LAG_S * MAX(band_centre_hz(band), 1000) * LAGS_A_PERIOD);
    /* Each tone's cosine goes on by its two last values, and the tones side by side. */
    double terms[BAND_TONES], before[BAND_TONES], twice_cosine[BAND_TONES];
    for (int tone = 0; tone < BAND_TONES; tone++) {
        double most_rad = 2 * M_PI * tone_hz(band, tone) * IACC_MOST_LAG_S;
        double complex first = cross_spectrum[tone] * cexp(-I * most_rad);
        double complex back = cexp(-I * most_rad / lags);
        terms[tone] = creal(first);
        before[tone] = creal(first * back);
        twice_cosine[tone] = 2 * creal(back);
    }
    double peak = 0;
    for (int lag = -lags; lag <= lags; lag++) {
        double sums[4] = {0};
        for (int tone = 0; tone < BAND_TONES; tone += 4) {
            for (int k = 0; k < 4; k++)
                sums[k] += terms[tone + k];
        }
        for (int tone = 0; tone < BAND_TONES; tone++) {
            double term = terms[tone];
            terms[tone] = twice_cosine[tone] * term - before[tone];
            before[tone] = term;
        }
        peak = MAX(peak, fabs(sums[0] + sums[1] + sums[2] + sums[3]));
    }
    return peak;
}

static double coefficient(double peak, double left_energy, double right_energy)
{
    if (!(left_energy > 0 && right_energy > 0))
        return NAN;
    return MIN(peak / sqrt(left_energy) / sqrt(right_energy), 1);
}

double iacc_from_arrivals(int band, const double energy[IACC_BINS])
{
    static pthread_once_t tabulated = PTHREAD_ONCE_INIT;
    pthread_once(&tabulated, tabulate_sphere);

    double complex cross_spectrum[BAND_TONES] = {0};
    double left_energy = 0, right_energy = 0;
    for (int tone = 0; tone < BAND_TONES; tone++) {
        const float complex *pressure = on_sphere[band][tone];
        for (int bin = 0; bin < IACC_BINS; bin++) {
            double complex left = pressure[IACC_BINS - 1 - bin], right = pressure[bin];
            cross_spectrum[tone] += energy[bin] * (left * conj(right));
            left_energy += energy[bin] * creal(left * conj(left));
            right_energy += energy[bin] * creal(right * conj(right));
        }
    }
    return coefficient(peak_correlation(band, cross_spectrum), left_energy, right_energy);
}

static double correlate(const double *a, const double *b, size_t frames, int lag)
{
    const double *earlier = lag < 0 ? b : a, *later = lag < 0 ? a : b;
    size_t shift = ABS(lag);
    double sum = 0;
    for (size_t k = shift; k < frames; k++)
        sum += earlier[k - shift] * later[k];
    return sum;
}

/* By a Hann-windowed sinc, which reads SINC_REACH values to each side. */
static double between_samples(const double *samples, double at)
{
    int below = (int)floor(at);
    double sum = 0;
    for (int k = below - SINC_REACH + 1; k <= below + SINC_REACH; k++) {
        double rad = M_PI * (at - k);
        sum += samples[k] * (rad == 0 ? 1 : sin(rad) / rad) * (1 + cos(rad / SINC_REACH)) / 2;
    }
    return sum;
}

double iacc_from_ears(const double *left, const double *right, size_t frames, double rate_hz)
{
    int reach = (int)ceil(IACC_MOST_LAG_S * rate_hz) + SINC_REACH;
    double *correlation = g_new0(double, 2 * reach + 1);
    for (int lag = -reach; lag <= reach; lag++)
        correlation[reach + lag] = correlate(left, right, frames, lag);

    /* In the top octaves the peak falls well between whole lags. */
    int steps = (int)(IACC_MOST_LAG_S * rate_hz * SINC_STEPS);
    double peak = 0;
    for (int step = -steps; step <= steps; step++)
        peak = fmax(peak, fabs(between_samples(correlation, reach + (double)step / SINC_STEPS)));
    g_free(correlation);
    return coefficient(peak, correlate(left, left, frames, 0), correlate(right, right, frames, 0));
}
