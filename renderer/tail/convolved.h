/* One pair's tail by convolution, and the handing of its sound to and from the reverberators. */
#ifndef CAVEA_RENDERER_TAIL_CONVOLVED_H
#define CAVEA_RENDERER_TAIL_CONVOLVED_H

#include "renderer/dsp/long_convolver.h"
#include "renderer/tail/send.h"

/* Never changes; release it with shared_drop. */
struct tail_convolution {
    struct long_convolver *convolver;
    const struct long_filter *response;
    const struct long_filter *former; /* or NULL, once it has faded */
    bool is_fed;                      /* or else it rings out, and reverberators take new sound */
};

struct convolved_settings {
    const struct tail_convolution *convolution;
    const struct send_settings *send; /* of the plain signal, from the onset */
    float shed_share; /* of the energy: no echogram has it, so reverberators always play it */
    bool is_audible;
};

struct convolved;

/* Control thread. Takes references of its own. */
struct tail_convolution *tail_convolution_create(struct tail_convolution parts);

/* Control thread. Release it with shared_drop. */
struct convolved *convolved_create(const struct dsp *dsp);

/* Audio thread. What the settings point to must outlive the next call. */
void convolved_set(struct convolved *convolved, const struct convolved_settings *settings,
                   int glide_blocks);

/* Audio thread. Returns the gain that is left for the pair's sends to reverberators. */
struct ramp convolved_play(struct convolved *convolved, const struct band_line *line,
                           struct mixer *mixer);

#endif
