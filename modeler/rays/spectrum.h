/* A value for each band, in three vectors. The two lanes to spare hold 0. */
#ifndef CAVEA_MODELER_RAYS_SPECTRUM_H
#define CAVEA_MODELER_RAYS_SPECTRUM_H

#include <string.h>

#include "common/float4.h"

enum { LANES = 12 };

typedef union {
    float4 quad[3];
    float band[LANES];
} spectrum;

static inline spectrum spectrum_all(float value)
{
    return (spectrum){{float4_all(value), float4_all(value), {value, value, 0, 0}}};
}

static inline spectrum spectrum_plus(spectrum a, spectrum b)
{
    return (spectrum){{a.quad[0] + b.quad[0], a.quad[1] + b.quad[1], a.quad[2] + b.quad[2]}};
}

static inline spectrum spectrum_times(spectrum a, spectrum b)
{
    return (spectrum){{a.quad[0] * b.quad[0], a.quad[1] * b.quad[1], a.quad[2] * b.quad[2]}};
}

static inline spectrum spectrum_scale(spectrum a, float factor)
{
    return (spectrum){{a.quad[0] * factor, a.quad[1] * factor, a.quad[2] * factor}};
}

/* These three are for an echogram's rows, which are not aligned. */
static inline spectrum spectrum_load(const float row[LANES])
{
    spectrum values;
    memcpy(&values, row, sizeof values);
    return values;
}

static inline void spectrum_add_to(float row[LANES], spectrum added)
{
    memcpy(row, spectrum_plus(spectrum_load(row), added).band, sizeof added);
}

static inline void spectrum_multiply(float row[LANES], spectrum factor)
{
    memcpy(row, spectrum_times(spectrum_load(row), factor).band, sizeof factor);
}

/* What is not above `least` becomes 0, before it can become a slow denormal number. */
static inline spectrum spectrum_flush(spectrum a, float least)
{
    for (int k = 0; k < 3; k++)
        a.quad[k] = (float4)((mask4)a.quad[k] & (a.quad[k] > least));
    return a;
}

static inline float spectrum_largest(spectrum a)
{
    return float4_largest(float4_max(a.quad[0], float4_max(a.quad[1], a.quad[2])));
}

static inline float spectrum_sum(spectrum a)
{
    float4 sum = a.quad[0] + a.quad[1] + a.quad[2];
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

/* exp(-rate * distance), within 0.1 % down to -40 dB, and never below 1e-14. */
static inline spectrum spectrum_decay(spectrum rate, float distance)
{
    for (int k = 0; k < 3; k++) {
        float4 x = float4_min(rate.quad[k] * (distance / 16), float4_all(2));
        float4 kept =
            1 /
            (1 + x + x * x * (1 / 2.0F + x * (1 / 6.0F) + x * x * (1 / 24.0F + x * (1 / 120.0F))));
        kept *= kept;
        kept *= kept;
        kept *= kept;
        rate.quad[k] = kept * kept;
    }
    return rate;
}

#endif
