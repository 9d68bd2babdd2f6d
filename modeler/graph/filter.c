#include "modeler/graph/filter.h"

/* The thread sanitizer is not yet running when the loader picks a clone. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define WIDE_WHERE_POSSIBLE __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define WIDE_WHERE_POSSIBLE
#endif

/* Less than this is dropped, before its products can become slow denormal numbers. */
#define LEAST_WEIGHT 1e-15F

/* Two spectra fill three of these. */
typedef float float8 __attribute__((vector_size(32), aligned(16), may_alias));
enum { STRIDE_VECTORS = STRIDE * LANES / 8 };

/* Each weight takes the signal from `spacing` steps further back than the last. */
static inline __attribute__((always_inline)) void add_weighted(float8 sums[STRIDE_VECTORS],
                                                               const spectrum *weights, int count,
                                                               const spectrum *signal, int spacing)
{
    for (ptrdiff_t tap = 0; tap < count; tap++) {
        const float4 *quad = weights[tap].quad;
        const float8 twice[] = {*(const float8 *)quad,
                                __builtin_shufflevector(quad[2], quad[0], 0, 1, 2, 3, 4, 5, 6, 7),
                                *(const float8 *)(quad + 1)};
        const float8 *values = (const float8 *)(signal - tap * spacing);
#pragma GCC unroll 6
        for (int k = 0; k < STRIDE_VECTORS; k++)
            sums[k] += twice[k % 3] * values[k];
    }
}

static inline __attribute__((always_inline)) void add_out(const float8 own[STRIDE_VECTORS],
                                                          spectrum sums[STRIDE])
{
#pragma GCC unroll 6
    for (int k = 0; k < STRIDE_VECTORS; k++)
        ((float8 *)sums)[k] += own[k];
}

WIDE_WHERE_POSSIBLE void filter_stride(const struct taps *taps, int first_tap,
                                       const struct trail *trail, int step, spectrum sums[STRIDE])
{
    float8 own[STRIDE_VECTORS] = {0};
    for (int width = 0, tap = first_tap, back = step - tap;
         width < TAP_WIDTHS && tap < taps->count && back > -STRIDE; width++) {
        int count = MIN(16 + 8 * width, taps->count) - tap;
        add_weighted(own, taps->weight + tap, MIN(count, ((back + STRIDE - 1) >> width) + 1),
                     trail->sums[width] + STRIDE + back, 1 << width);
        tap += count;
        back -= count << width;
    }
    add_out(own, sums);
}

WIDE_WHERE_POSSIBLE void filter_convolve(const spectrum weights[STEPS],
                                         const spectrum signal[STEPS], spectrum sums[STEPS])
{
    spectrum kept[STEPS], padded[STRIDE + STEPS];
    memset(padded, 0, STRIDE * sizeof *padded);
    memcpy(padded + STRIDE, signal, STEPS * sizeof *padded);
    int count = 0;
    for (int tap = 0; tap < STEPS; tap++) {
        kept[tap] = spectrum_flush(weights[tap], LEAST_WEIGHT);
        count = spectrum_sum(kept[tap]) > 0 ? tap + 1 : count;
    }
    for (int step = 0; step < STEPS; step += STRIDE) {
        float8 own[STRIDE_VECTORS] = {0};
        add_weighted(own, kept, MIN(count, step + STRIDE), padded + STRIDE + step, 1);
        add_out(own, sums + step);
    }
}
