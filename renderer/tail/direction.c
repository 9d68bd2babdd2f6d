#include "renderer/tail/direction.h"

#include "common/linear.h"
#include "common/sphere.h"

/* Keeps the answer finite for moments that no field has, or that are sharper than the grid. */
#define RIDGE 3e-4
#define CLOSE_ENOUGH 1e-3
#define FAINTEST_POWER 1e-5

enum { RINGS = 8, RING_POINTS = 16, POINTS = RINGS * RING_POINTS };
enum { UNKNOWNS = ECHO_MOMENTS - 1, MOST_STEPS = 24, MOST_HALVINGS = 12 };

/* Gauss-Legendre rings, on which products of the harmonics integrate exactly. */
static struct {
    float harmonics[POINTS][HARMONICS];
    double area[POINTS];
} grid;

/* The density of greatest entropy for given moments is the exponential of a sum of harmonics. */
struct density {
    double exponents[UNKNOWNS];
    double share[POINTS];
    double cost; /* convex, and least where the moments are met */
};

__attribute__((constructor)) static void make_grid(void)
{
    static const double heights[] = {0.1834346425, 0.5255324099, 0.7966664774, 0.9602898565};
    static const double weights[] = {0.3626837834, 0.3137066459, 0.2223810345, 0.1012285363};
    for (int point = 0; point < POINTS; point++) {
        int ring = point / RING_POINTS;
        double z = ring % 2 ? heights[ring / 2] : -heights[ring / 2];
        harmonics_encode(sphere_point(z, 2 * M_PI * point / RING_POINTS), grid.harmonics[point]);
        grid.area[point] = weights[ring / 2] / (2 * RING_POINTS);
    }
}

static void evaluate(struct density *density, const double *wanted)
{
    double highest = -INFINITY, sum = 0;
    for (int point = 0; point < POINTS; point++) {
        double exponent = 0;
        for (int k = 0; k < UNKNOWNS; k++)
            exponent += density->exponents[k] * grid.harmonics[point][k + 1];
        density->share[point] = exponent;
        highest = MAX(highest, exponent);
    }
    for (int point = 0; point < POINTS; point++) {
        density->share[point] = grid.area[point] * exp(density->share[point] - highest);
        sum += density->share[point];
    }
    for (int point = 0; point < POINTS; point++)
        density->share[point] /= sum;
    density->cost = highest + log(sum);
    for (int k = 0; k < UNKNOWNS; k++)
        density->cost += density->exponents[k] * (RIDGE / 2 * density->exponents[k] - wanted[k]);
}

/* The mean products of the first `count` harmonics with all. Row 0 is thus the moments. */
static void find_products(const struct density *density, int count,
                          double products[HARMONICS][HARMONICS])
{
    for (int a = 0; a < count; a++) {
        double sums[HARMONICS] = {0};
        for (int point = 0; point < POINTS; point++) {
            double weight = density->share[point] * grid.harmonics[point][a];
            for (int b = 0; b < HARMONICS; b++)
                sums[b] += weight * grid.harmonics[point][b];
        }
        memcpy(products[a], sums, sizeof sums);
    }
}

/* One Newton step, halved until it helps. False when there is no more to gain. */
static bool improve(struct density *best, const double *wanted)
{
    double products[HARMONICS][HARMONICS], curvature[UNKNOWNS][UNKNOWNS], step[UNKNOWNS], miss = 0;
    find_products(best, ECHO_MOMENTS, products);
    const double *means = products[0] + 1;
    for (int a = 0; a < UNKNOWNS; a++) {
        step[a] = wanted[a] - means[a] - RIDGE * best->exponents[a];
        miss = fmax(miss, fabs(step[a]));
        for (int b = 0; b < UNKNOWNS; b++)
            curvature[a][b] = products[a + 1][b + 1] - means[a] * means[b] + (a == b ? RIDGE : 0);
    }
    if (miss < CLOSE_ENOUGH || !linear_solve(UNKNOWNS, (double *)curvature, 1, step))
        return false;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        struct density trial;
        for (int k = 0; k < UNKNOWNS; k++)
            trial.exponents[k] = best->exponents[k] + step[k] / (1 << halvings);
        evaluate(&trial, wanted);
        if (trial.cost < best->cost) {
            *best = trial;
            return true;
        }
    }
    return false;
}

/* Cholesky's factor changes smoothly with the field, so two of them cross-fade without a dip. */
static void factor(double products[HARMONICS][HARMONICS], struct mix_matrix *steering)
{
    *steering = (struct mix_matrix){0};
    for (int row = 0; row < HARMONICS; row++) {
        double *own = products[row];
        own[row] = row ? fmax(own[row], 0) + FAINTEST_POWER : 1;
        for (int channel = row; channel < HARMONICS; channel++) {
            steering->row[row][channel] = (float)(own[channel] / sqrt(own[row]));
            for (int later = row + 1; later <= channel; later++)
                products[later][channel] -= own[later] * own[channel] / own[row];
        }
    }
}

void direction_steer(const double moments[ECHO_MOMENTS], struct mix_matrix *steering)
{
    double wanted[UNKNOWNS], products[HARMONICS][HARMONICS];
    for (int k = 0; k < UNKNOWNS; k++)
        wanted[k] = moments[0] > 0 ? CLAMP(moments[k + 1] / moments[0], -1, 1) : 0;
    struct density density = {0};
    evaluate(&density, wanted);
    int steps = 0;
    while (steps < MOST_STEPS && improve(&density, wanted))
        steps++;
    if (steps) {
        find_products(&density, HARMONICS, products);
        factor(products, steering);
        return;
    }
    *steering = (struct mix_matrix){0};
    for (int row = 0; row < HARMONICS; row++)
        steering->row[row][row] = 1 / sqrtf((float)(2 * harmonics_order(row) + 1));
}
