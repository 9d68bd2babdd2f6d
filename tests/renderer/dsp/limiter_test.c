#include <glib.h>

#include "renderer/dsp/limiter.h"
#include "tests/renderer/measure.h"
#include "tests/support/check.h"

enum { RATE_HZ = 48000, FRAMES = 2 * RATE_HZ };

static float in[FRAMES][2], out[FRAMES][2];

/* The right channel is a tenth of the left. */
static void make_tone(double loud_from_s, double loud_to_s, double loud)
{
    for (int n = 0; n < FRAMES; n++) {
        double time_s = (double)n / RATE_HZ;
        double swell = CLAMP(fmin(time_s - loud_from_s, loud_to_s - time_s) / 0.02, 0, 1);
        double level = fmin(time_s / 0.05, 1) * (0.5 + loud * pow(sin(M_PI / 2 * swell), 2));
        in[n][0] = (float)(level * sin(2 * M_PI * 500 * time_s));
        in[n][1] = in[n][0] / 10;
    }
}

static float limit(void)
{
    struct limiter *limiter = limiter_create(RATE_HZ, 2);
    memcpy(out, in, sizeof in);
    float peak = limiter_process(limiter, (float *)out, 2, 2, FRAMES);
    limiter_destroy(limiter);
    return peak;
}

TEST(below_the_ceiling_it_only_delays)
{
    make_tone(0.5, 1, 0.38);
    assert_near(limit(), 0.88, 1e-3);
    for (int n = LIMITER_DELAY_FRAMES; n < FRAMES; n++)
        assert_true(out[n][0] == in[n - LIMITER_DELAY_FRAMES][0]);
}

TEST(a_loud_passage_is_turned_down_smoothly_and_it_recovers)
{
    make_tone(0.3, 0.8, 10);
    assert_near(20 * log10f(limit()), -1, 0.01);
    struct signal left = signal_create(FRAMES, RATE_HZ);
    for (int n = 0; n < FRAMES; n++) {
        left.samples[n] = out[n][0];
        assert_near(out[n][1], out[n][0] / 10, 1e-6);
    }
    assert_below(measure_worst_click_db(left), -60);
    assert_true(out[FRAMES - 1][0] == in[FRAMES - 1 - LIMITER_DELAY_FRAMES][0]);
}

TEST(nothing_gets_past_it)
{
    make_tone(0, 0, 0);
    in[5000][0] = NAN;
    in[6000][1] = -INFINITY;
    in[7039][0] = 1e30F;
    in[7040][1] = -3e38F;
    limit();
    for (int n = 0; n < FRAMES; n++)
        assert_true(fabsf(out[n][0]) <= LIMITER_CEILING && fabsf(out[n][1]) <= LIMITER_CEILING);
    assert_true(out[6500][0] == in[6500 - LIMITER_DELAY_FRAMES][0]);
}

RUN_TESTS(cmocka_unit_test(below_the_ceiling_it_only_delays),
          cmocka_unit_test(a_loud_passage_is_turned_down_smoothly_and_it_recovers),
          cmocka_unit_test(nothing_gets_past_it))
