/* Filters of energy over steps, where most of the graph's time goes. They work on a stride of steps
 * at once, so that each weight is fetched once for all of them. */
#ifndef CAVEA_MODELER_GRAPH_FILTER_H
#define CAVEA_MODELER_GRAPH_FILTER_H

#include "modeler/graph/transfer.h"

enum { STRIDE = 4 };

/* A signal, and its sums over the last 2, 4 and 8 steps. Each has a stride of silence before it. */
struct trail {
    spectrum sums[TAP_WIDTHS][STRIDE + STEPS];
};

static inline const spectrum *trail_signal(const struct trail *trail)
{
    return trail->sums[0] + STRIDE;
}

/* Steps must be written in order, from 0. */
static inline void trail_write(struct trail *trail, int step, spectrum value)
{
    for (int width = 0; width < TAP_WIDTHS; width++) {
        if (!step)
            memset(trail->sums[width], 0, STRIDE * sizeof value);
        if (width)
            value = spectrum_plus(value, trail->sums[width - 1][STRIDE + step - (1 << width) / 2]);
        trail->sums[width][STRIDE + step] = value;
    }
}

/* Adds what the taps from `first_tap` on give at the steps of the stride that starts at `step`.
 * From tap STRIDE on, they need only the trail before that step. */
void filter_stride(const struct taps *taps, int first_tap, const struct trail *trail, int step,
                   spectrum sums[STRIDE]);

void filter_convolve(const spectrum weights[STEPS], const spectrum signal[STEPS],
                     spectrum sums[STEPS]);

#endif
