/* Designs the losses of a feedback delay network from decay times by octave. */
#ifndef CAVEA_RENDERER_TAIL_DECAY_H
#define CAVEA_RENDERER_TAIL_DECAY_H

#include "renderer/tail/layout.h"

/* A 4th-order shelf at each edge between bands. */
enum { DECAY_SHELVES = BANDS - 1, DECAY_SECTIONS = 2 * DECAY_SHELVES };

/* Never changes; release it with shared_drop. */
struct decay {
    struct biquads sections[DECAY_SECTIONS]; /* a lane for each line */
    struct pulse feed[TAIL_ROWS][LINE_PULSES];
    double energy[BANDS]; /* of the whole response to a unit impulse */
    double times_s[BANDS];
};

/* A reference to `former` if its times are within 1 %, or else a new design. It may be NULL. */
struct decay *decay_for(const struct decay *former, const struct tail_layout *layout,
                        const struct late_pulses *pulses, const double times_s[BANDS]);

#endif
