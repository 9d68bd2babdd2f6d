#include "tools/analysis/measured.h"
#include "tools/responses/response_file.h"

#include <glib/gstdio.h>
#include <sndfile.h>

#include "common/random.h"
#include "tests/support/check.h"

enum { RATE_HZ = 48000, BAND_4_KHZ = BAND_1_KHZ + 2 };

#define VALUE(figures, name) ((figures).value[PARAMETER_##name][BAND_4_KHZ])

struct recording {
    double time_s, range_db;
    int rate_hz;
    double delay_s, length_s, silence_s, fade_s;
};

static struct figures *analyse(struct measurement measurement)
{
    struct conditions conditions = conditions_flat(70, -INFINITY);
    struct error error;
    struct figures *figures = measured_figures(&measurement, &conditions, &error);
    if (!figures)
        fail_msg("%s", error.text);
    return figures;
}

/* A decaying tone in each octave has the closed-form figures, which decaying noise only nears.
 * The noise is `range_db` below the start of the tone at 4 kHz, within that octave. */
static struct figures figures_of(struct recording take)
{
    struct random random = random_stream(1, (uint64_t)(1000 * take.time_s));
    size_t delay = (size_t)(take.delay_s * take.rate_hz);
    size_t end = delay + (size_t)(take.length_s * take.rate_hz);
    size_t frames = end + (size_t)(take.silence_s * take.rate_hz);
    g_autofree float *samples = g_new0(float, frames);
    double noise = sqrt(1.5 * take.rate_hz / 2 / (4000 * M_SQRT1_2)) * pow(10, -take.range_db / 20);
    for (size_t k = 0; k < end; k++) {
        double t = ((double)k - (double)delay) / take.rate_hz, tones = 0;
        for (int band = BAND_125_HZ; band <= BAND_4_KHZ + 1 && t >= 0; band++)
            tones += cos(2 * M_PI * band_centre_hz(band) * t);
        double fade = fmin(1, (double)(end - k) / (take.fade_s * take.rate_hz));
        samples[k] = (float)(fade * fade *
                             (tones * pow(10, -3 * t / take.time_s) +
                              noise * random_between(&random, -1, 1)));
    }
    g_autofree struct figures *figures =
        analyse((struct measurement){samples, frames, 1, take.rate_hz});
    return *figures;
}

static void check_closed_forms(struct recording take)
{
    struct figures got = figures_of(take);
    double rate = 6 * M_LN10 / take.time_s;
    assert_near(VALUE(got, T30) / take.time_s, 1, 0.01);
    assert_near(VALUE(got, T20) / take.time_s, 1, 0.01);
    assert_near(VALUE(got, EDT) / take.time_s, 1, 0.01);
    assert_near(VALUE(got, C80), 10 * log10(expm1(0.08 * rate)), 0.2);
    assert_near(VALUE(got, D50), -expm1(-0.05 * rate), 0.005);
    assert_near(VALUE(got, TS), 1000 / rate, 1);
    assert_true(isnan(VALUE(got, G)) && isnan(VALUE(got, SPL)) && isnan(VALUE(got, IACC)));
}

TEST(delay_noise_rate_and_trailing_silence_change_nothing)
{
    static const int rates_hz[] = {32000, 44100, 48000, 96000};
    struct random random = random_stream(2, 0);
    for (int trial = 0; trial < 12; trial++) {
        struct recording take = {.rate_hz = rates_hz[trial % 4], .silence_s = trial % 3};
        take.time_s = random_between(&random, 0.25, 3);
        take.range_db = random_between(&random, 47, 80);
        take.delay_s = random_between(&random, 0, 0.3);
        take.length_s = take.time_s * random_between(&random, 0.9, 2.5);
        check_closed_forms(take);
    }
}

TEST(a_decay_without_noise_may_be_cut_short_or_run_out)
{
    check_closed_forms((struct recording){1, 300, RATE_HZ, 0, 0.85, 0.5});
    check_closed_forms((struct recording){0.3, 300, RATE_HZ, 0, 3});
    assert_true(isnan(VALUE(figures_of((struct recording){1, 300, RATE_HZ, 0, 0.7, 1}), T30)));
}

TEST(a_fade_at_the_end_does_not_hide_the_noise)
{
    check_closed_forms((struct recording){0.8, 50, RATE_HZ, 0.1, 3, 0, 0.6});
    struct figures got = figures_of((struct recording){0.8, 40, RATE_HZ, 0.1, 3, 0, 0.6});
    assert_true(isnan(VALUE(got, T30)));
}

TEST(too_little_range_is_unknown)
{
    for (int range_db = 8; range_db < 55; range_db += 5) {
        struct figures got = figures_of((struct recording){1, range_db, RATE_HZ, 0, 2});
        assert_int_equal(isfinite(VALUE(got, C80)), range_db > 20);
        assert_int_equal(isfinite(VALUE(got, EDT)), range_db > 20);
        assert_int_equal(isfinite(VALUE(got, T20)), range_db > 35);
        assert_int_equal(isfinite(VALUE(got, T30)), range_db > 45);
        if (range_db > 35)
            assert_near(VALUE(got, T20), 1, 0.02);
    }
}

TEST(sti_is_that_of_the_decay)
{
    /* The mean transmission index of m = 1 / sqrt(1 + (2 pi F T / 13.8)^2), for T = 1 s. */
    assert_near(figures_of((struct recording){1, 60, RATE_HZ, 0.1, 2}).sti, 0.59, 0.02);
}

TEST(an_impulse_has_its_strength_and_no_decay)
{
    const float samples[] = {0, 0, 0.1F};
    g_autofree struct figures *got = analyse((struct measurement){samples, 3, 1, 44100, true});
    for (int band = 0; band < BANDS - 1; band++) {
        assert_near(got->value[PARAMETER_G][band], 0, 1e-3);
        assert_near(got->value[PARAMETER_SPL][band], 50, 1e-3);
        assert_true(isnan(got->value[PARAMETER_T20][band]));
    }
    assert_true(isnan(got->value[PARAMETER_G][BANDS - 1]));
}

TEST(a_late_echo_in_silence_counts)
{
    g_autofree float *samples = g_new0(float, RATE_HZ);
    samples[100] = 1;
    samples[100 + RATE_HZ * 3 / 10] = 0.5F;
    g_autofree struct figures *got = analyse((struct measurement){samples, RATE_HZ, 1, RATE_HZ});
    assert_near(VALUE(*got, C80), 10 * log10(4), 0.01);
    assert_near(VALUE(*got, TS), 60, 0.3);
}

TEST(two_channels_are_two_ears)
{
    enum { LAG = 20 };
    g_autofree float *samples = g_new0(float, 2 * RATE_HZ);
    for (int shared = 0; shared <= 4; shared++) {
        struct random random = random_stream(3, shared);
        double share = shared / 4.0;
        for (size_t k = 0; k + LAG < RATE_HZ; k++) {
            double envelope = pow(10, -3.0 * (double)k / RATE_HZ);
            double left = random_between(&random, -1, 1), other = random_between(&random, -1, 1);
            samples[2 * k] = (float)(envelope * left);
            samples[2 * (k + LAG) + 1] =
                (float)(0.3 * envelope * (share * left + sqrt(1 - share * share) * other));
        }
        g_autofree struct figures *got =
            analyse((struct measurement){samples, RATE_HZ, 2, RATE_HZ});
        assert_near(got[0].value[PARAMETER_IACC][BANDS - 1], share, shared ? 0.04 : 0.1);
        assert_near(VALUE(got[1], IACC), VALUE(got[0], IACC), 0);
    }
}

TEST(any_signal_gives_figures_that_are_unknown_or_possible)
{
    enum { SLOW_RATE_HZ = 4000, MOST_FRAMES = 8000 };
    static float samples[2 * MOST_FRAMES];
    struct random random = random_stream(4, 0);
    for (int trial = 0; trial < 400; trial++) {
        size_t frames = (size_t)pow(MOST_FRAMES, sqrt(random_unit(&random)));
        double scale = pow(10, random_between(&random, -20, 20));
        double fall = random_between(&random, -5, 20), density = random_between(&random, 0, 2);
        for (size_t k = 0; k < 2 * frames; k++) {
            double value = trial % 5 ? random_between(&random, -1, 1) : 1;
            bool sounds = k == 0 || random_unit(&random) < density;
            samples[k] = (float)(sounds * value * scale * exp(-fall * (double)k / (double)frames));
        }
        struct figures *got = analyse((struct measurement){samples, frames, 2, SLOW_RATE_HZ, true});
        for (int band = 0; band < BANDS; band++) {
            for (int parameter = 0; parameter < PARAMETERS; parameter++)
                assert_false(isinf(got->value[parameter][band]));
            assert_false(got->value[PARAMETER_EDT][band] <= 0);
            assert_false(got->value[PARAMETER_TS][band] < 0);
            assert_false(fabs(got->value[PARAMETER_D50][band] - 0.5) > 0.5 + 1e-9);
            assert_false(got->value[PARAMETER_IACC][band] > 1);
        }
        g_free(got);
    }
}

/* Goes through a file, and returns NULL with the error when that is refused. */
static bool analyse_stored(void *figures, const struct stored_response *stored, struct error *error)
{
    struct conditions conditions = conditions_flat(70, -INFINITY);
    struct measurement measurement = {stored->samples, stored->frames, stored->channels,
                                      stored->rate_hz, .calibrated = true};
    return (*(struct figures **)figures = measured_figures(&measurement, &conditions, error));
}

static struct figures *through_file(struct measurement measurement, struct error *error)
{
    g_autofree char *path = NULL;
    SF_INFO info = {0, measurement.rate_hz, measurement.channels, SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    SNDFILE *file = sf_open_fd(g_file_open_tmp(NULL, &path, NULL), SFM_WRITE, &info, true);
    assert_non_null(file);
    sf_writef_float(file, measurement.samples, (sf_count_t)measurement.frames);
    sf_close(file);

    struct figures *figures = NULL;
    if (!response_file_each(path, NULL, analyse_stored, &figures, error))
        assert_contains(error->text, path);
    g_unlink(path);
    return figures;
}

TEST(a_file_gives_a_result_for_each_channel)
{
    const float samples[] = {1, 0, 0.01F};
    struct error error;
    g_autofree struct figures *got =
        through_file((struct measurement){samples, 1, 3, RATE_HZ}, &error);
    assert_non_null(got);
    assert_near(VALUE(got[0], G), 20, 1e-3);
    assert_true(isnan(VALUE(got[1], G)));
    assert_near(VALUE(got[2], G), -20, 1e-3);
}

static void check_refused(struct measurement measurement, const char *cause)
{
    struct error error;
    assert_null(through_file(measurement, &error));
    assert_contains(error.text, cause);
}

TEST(bad_files_are_refused_with_their_cause)
{
    size_t too_many = MEASURED_LONGEST_S * MEASURED_LOWEST_RATE_HZ + 1;
    float *samples = g_new0(float, too_many);
    check_refused((struct measurement){samples, 0, 1, RATE_HZ}, "no samples");
    check_refused((struct measurement){samples, 100, 1, RATE_HZ}, "silent");
    check_refused((struct measurement){samples, too_many, 1, MEASURED_LOWEST_RATE_HZ}, "longer");
    check_refused((struct measurement){samples, 100, 1, 50}, "50 Hz");
    samples[15] = NAN;
    check_refused((struct measurement){samples, 100, 2, RATE_HZ}, "frame 7 of channel 2");
    g_free(samples);

    struct error error;
    assert_false(response_file_each(SOURCE_DIR "/LICENSE", NULL, analyse_stored, NULL, &error));
    assert_contains(error.text, "cannot be read as sound");
}

RUN_TESTS(cmocka_unit_test(delay_noise_rate_and_trailing_silence_change_nothing),
          cmocka_unit_test(a_decay_without_noise_may_be_cut_short_or_run_out),
          cmocka_unit_test(a_fade_at_the_end_does_not_hide_the_noise),
          cmocka_unit_test(too_little_range_is_unknown), cmocka_unit_test(sti_is_that_of_the_decay),
          cmocka_unit_test(an_impulse_has_its_strength_and_no_decay),
          cmocka_unit_test(a_late_echo_in_silence_counts),
          cmocka_unit_test(two_channels_are_two_ears),
          cmocka_unit_test(any_signal_gives_figures_that_are_unknown_or_possible),
          cmocka_unit_test(a_file_gives_a_result_for_each_channel),
          cmocka_unit_test(bad_files_are_refused_with_their_cause))
