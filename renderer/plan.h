/* All that the audio thread plays. The control thread builds a plan whole and never changes it. It
 * holds a reference to everything it points to, and lives until the next plan has played a block:
 * so the audio thread may fade from the old to the new within that block, and never frees. */
#ifndef CAVEA_RENDERER_PLAN_H
#define CAVEA_RENDERER_PLAN_H

#include "renderer/early/choir.h"
#include "renderer/early/emitter.h"
#include "renderer/output/receiver.h"
#include "renderer/tail/convolved.h"
#include "renderer/tail/reverberator.h"

struct planned_source {
    struct emitter *emitter;
    struct emitter_settings settings;
};

struct planned_send {
    struct send *send;
    const struct send_settings *settings;
    struct reverberator *reverberator;
    bool is_audible;
};

struct planned_reverberator {
    struct reverberator *reverberator;
    const struct reverberator_settings *settings;
    bool is_audible;
};

struct planned_pair {
    const struct band_line *line; /* of a source in the same plan */
    struct choir *choir;
    struct score *score;
    size_t first_send, send_count;
    struct convolved *convolved; /* or NULL */
    struct convolved_settings convolved_settings;
};

struct planned_listener {
    struct receiver *receiver;
    const struct hrtf *hrtf;
    struct speakers *speakers; /* or NULL */
    int first_channel;
    size_t first_pair, pair_count, first_reverberator, reverberator_count;
};

struct plan {
    ARRAY(struct planned_source) sources;
    ARRAY(struct planned_listener) listeners;
    ARRAY(struct planned_pair) pairs;
    ARRAY(struct planned_send) sends;
    ARRAY(struct planned_reverberator) reverberators;
    int channels; /* that its listeners need */
    struct patch patch;
    bool is_muted;
};

#endif
