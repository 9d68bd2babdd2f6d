/* The nearest measurements alone would not do: within a hole they all lie on one side, so a source
 * that crossed it would stay on the rim and then leap to the other ear. */
#include "renderer/output/gaps.h"

#include "common/sphere.h"

/* A hole is an empty circle of this radius. It is filled up to this near its rim. */
#define SMALLEST_HOLE_DEG 15
#define RIM_DEG 5

enum { CANDIDATES = 600 };

static double cosine_of(double deg)
{
    return cos(deg * M_PI / 180);
}

/* The nearest in each sector, by the inverse of its distance. As with mean value coordinates, what
 * changes evenly across the hole comes out nearly right. */
static struct gap surround(const struct sofa *sofa, vec3 direction)
{
    struct gap gap = {direction};
    vec3 u, v;
    vec3_frame(direction, &u, &v);
    for (size_t k = 0; k < sofa->measurements.count; k++) {
        vec3 other = sofa->measurements.items[k].direction;
        float turns = atan2f((float)vec3_dot(other, v), (float)vec3_dot(other, u)) / (2 * M_PI);
        int sector = (int)((turns + 1) * GAP_SECTORS) % GAP_SECTORS;
        float weight = (float)(1 / vec3_distance(other, direction));
        if (weight > gap.weight[sector]) {
            gap.weight[sector] = weight;
            gap.measurement[sector] = (int)k;
        }
    }
    float sum = 0;
    for (int sector = 0; sector < GAP_SECTORS; sector++)
        sum += gap.weight[sector];
    for (int sector = 0; sector < GAP_SECTORS; sector++)
        gap.weight[sector] /= sum;
    return gap;
}

gap_list gaps_find(const struct sofa *sofa)
{
    vec3 candidates[CANDIDATES];
    double nearest_cosine[CANDIDATES];
    for (int k = 0; k < CANDIDATES; k++) {
        candidates[k] = sphere_fibonacci((size_t)k, CANDIDATES);
        nearest_cosine[k] = -1;
        array_each (measurement, sofa->measurements)
            nearest_cosine[k] =
                MAX(nearest_cosine[k], vec3_dot(measurement->direction, candidates[k]));
    }
    gap_list gaps = {0};
    for (int k = 0; k < CANDIDATES; k++) {
        bool is_in_hole = false;
        for (int centre = 0; centre < CANDIDATES && !is_in_hole; centre++)
            is_in_hole = nearest_cosine[centre] < cosine_of(SMALLEST_HOLE_DEG) &&
                         vec3_dot(candidates[centre], candidates[k]) > nearest_cosine[centre];
        if (is_in_hole && nearest_cosine[k] < cosine_of(RIM_DEG))
            array_push(gaps, surround(sofa, candidates[k]));
    }
    return gaps;
}

/* Responses from all sides would cancel in the highs, so their sum gives the phase alone, and the
 * level is the mean of theirs in decibels. */
void gaps_blend(const struct gap *gap, const float *responses, int taps, struct fft *fft,
                float *out)
{
    const float faintest = 1e-30F;
    int bins = taps + 1;
    g_autofree float complex *sum = g_new0(float complex, bins);
    g_autofree float *log_power = g_new0(float, bins);
    for (int sector = 0; sector < GAP_SECTORS; sector++) {
        memcpy(fft->samples, responses + sector * taps, taps * sizeof(float));
        memset(fft->samples + taps, 0, taps * sizeof(float));
        fft_forward(fft);
        for (int bin = 0; bin < bins; bin++) {
            float re = crealf(fft->bins[bin]), im = cimagf(fft->bins[bin]);
            sum[bin] += gap->weight[sector] * fft->bins[bin];
            log_power[bin] += gap->weight[sector] * logf(re * re + im * im + faintest);
        }
    }
    for (int bin = 0; bin < bins; bin++)
        fft->bins[bin] =
            sum[bin] / (cabsf(sum[bin]) + faintest) * expf(log_power[bin] / 2) / (2.0F * taps);
    fft_backward(fft);
    memcpy(out, fft->samples, taps * sizeof *out);
}
