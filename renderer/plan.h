/* All that the audio thread plays. The control thread builds a plan whole and never changes it. It
 * holds a reference to everything it points to, and lives until the next plan has played a block:
 * so the audio thread may fade from the old to the new within that block, and never frees. */
#ifndef CAVEA_RENDERER_PLAN_H
#define CAVEA_RENDERER_PLAN_H

#include "renderer/early/choir.h"
#include "renderer/early/emitter.h"
#include "renderer/output/receiver.h"
#include "renderer/tail/tail.h"

struct planned_source {
    struct emitter *emitter;
    struct emitter_settings settings;
};

struct planned_pair {
    const struct band_line *line; /* of a source in the same plan */
    struct choir *choir;
    struct score *score;
    struct tail *tail; /* or NULL */
    const struct tail_settings *tail_settings;
    const struct tail_convolution *convolution; /* or NULL */
    bool tail_is_audible;
};

struct planned_listener {
    struct receiver *receiver;
    const struct hrtf *hrtf;
    struct speakers *speakers; /* or NULL */
    int first_channel;
    size_t first_pair, pair_count;
};

struct plan {
    ARRAY(struct planned_source) sources;
    ARRAY(struct planned_listener) listeners;
    ARRAY(struct planned_pair) pairs;
    int channels; /* that its listeners need */
    struct patch patch;
    bool is_muted;
};

#endif
