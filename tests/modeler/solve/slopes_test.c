#include "modeler/solve/slopes.h"

#include "common/random.h"
#include "tests/support/check.h"

enum { LATE_MS = 80 };

struct room {
    double decay_s, energy, from_left;
};

static double energy_after(const struct room *rooms, int count, double late_s)
{
    double sum = 0;
    for (int k = 0; k < count; k++)
        sum += rooms[k].energy * pow(1e-6, late_s / rooms[k].decay_s);
    return sum;
}

/* The single decay that it comes with is that of the slowest room, as a fit to the end gives. */
static struct tail_report fit(const struct room *rooms, int count, struct slope_hints hints)
{
    g_autofree struct echogram *tail = g_new0(struct echogram, 1);
    struct tail_report report = {0};
    tail->bins = echo_bin_at_ms(12000);
    for (int bin = LATE_MS; bin < tail->bins; bin++) {
        int start_ms = echo_bin_start_ms(bin), end_ms = echo_bin_start_ms(bin + 1);
        for (int k = 0; k < count * BANDS; k++) {
            const struct room *room = &rooms[k / BANDS];
            double energy = energy_after(room, 1, (start_ms - LATE_MS) / 1e3) -
                            energy_after(room, 1, (end_ms - LATE_MS) / 1e3);
            tail->energy[bin][k % BANDS] += (float)energy;
            tail->moments[echo_segment_at_ms(start_ms)][0][k % BANDS] += (float)energy;
            tail->moments[echo_segment_at_ms(start_ms)][1][k % BANDS] +=
                (float)(energy * room->from_left);
        }
    }
    for (int band = 0; band < BANDS; band++) {
        report.energy[TAIL_LATE_STAGE][band] = energy_after(rooms, count, 0);
        report.decay_s[band] = rooms[count - 1].decay_s;
    }
    slopes_fit(&report, tail, &hints);
    return report;
}

TEST(a_straight_decay_keeps_its_one_slope)
{
    struct tail_report report = fit(&(struct room){1.5, 0.01}, 1, (struct slope_hints){0});
    for (int slope = 0; slope < TAIL_SLOPES; slope++)
        assert_false(tail_slope_is_used(&report.slopes[slope]));
}

TEST(two_rooms_are_told_apart)
{
    struct random random = {3};
    for (int trial = 0; trial < 20; trial++) {
        double quick_s = random_between(&random, 0.2, 0.8),
               share = random_between(&random, 0.02, 0.3);
        struct room rooms[] = {{quick_s, 1 - share, 0},
                               {quick_s * random_between(&random, 3, 8), share, 0.4}};
        struct tail_report report = fit(rooms, 2, (struct slope_hints){0});
        for (int k = 0; k < 2 * BANDS; k++) {
            const struct tail_slope *slope = &report.slopes[k / BANDS];
            assert_near(slope->decay_s[k % BANDS] / rooms[k / BANDS].decay_s, 1, 0.1);
            assert_near(slope->share[k % BANDS] / rooms[k / BANDS].energy, 1, 0.15);
            assert_near(slope->direction[0], rooms[k / BANDS].from_left, 0.12);
        }
    }
}

TEST(the_cells_own_times_are_taken_when_they_serve)
{
    struct room rooms[] = {{0.3, 0.9}, {1.1, 0.09}, {4, 0.01}};
    double times_s[TAIL_SLOPES][BANDS];
    struct slope_hints hints = {TAIL_SLOPES};
    for (int k = 0; k < TAIL_SLOPES * BANDS; k++) {
        times_s[k / BANDS][k % BANDS] = k / BANDS < 3 ? rooms[k / BANDS].decay_s : 9;
        hints.decay_s[k / BANDS] = times_s[k / BANDS];
    }
    struct tail_report report = fit(rooms, 3, hints);
    for (int slope = 0; slope < 3; slope++) {
        assert_near(report.slopes[slope].decay_s[BAND_1_KHZ], rooms[slope].decay_s, 0);
        assert_near(report.slopes[slope].share[BAND_1_KHZ] / rooms[slope].energy, 1, 0.01);
    }
    assert_false(tail_slope_is_used(&report.slopes[3]));
}

RUN_TESTS(cmocka_unit_test(a_straight_decay_keeps_its_one_slope),
          cmocka_unit_test(two_rooms_are_told_apart),
          cmocka_unit_test(the_cells_own_times_are_taken_when_they_serve))
