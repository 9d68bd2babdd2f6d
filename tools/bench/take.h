/* What a modeler says over some updates, kept to be played to renderers again and again. */
#ifndef CAVEA_TOOLS_BENCH_TAKE_H
#define CAVEA_TOOLS_BENCH_TAKE_H

#include "modeler/publisher.h"
#include "renderer/renderer.h"

enum { TAKE_BLOCKS_AN_UPDATE = 38, TAKE_WARM_UP_UPDATES = 3 };
#define TAKE_UPDATE_S                                                                              \
    ((double)TAKE_BLOCKS_AN_UPDATE * RENDERER_BLOCK_FRAMES / RENDERER_DEFAULT_RATE_HZ)
#define TAKE_STEP_M (1.4 * TAKE_UPDATE_S) /* of a walk */

/* Starts zeroed. */
struct take {
    struct publisher publisher;
    message_list messages;
    ARRAY(size_t) ends; /* of each update's messages */
};

/* Binaural, with every source playing noise. Zeroed is once, as it was recorded. */
struct playing {
    const char *kernels;
    int bands;
    int path_copies; /* more of each path, each a little longer than the last */
    bool is_silent;
    int loops;
    double *block_s; /* if not NULL, gets each block's CPU time */
};

struct take_cost {
    double load; /* the share of a core, with the control thread's work */
    double memory_mib;
    struct renderer_status status;
};

/* Adds what has changed as one update. */
void take_record(struct take *take, struct modeler *modeler);

bool take_play(const struct take *take, struct playing playing, struct take_cost *cost,
               struct error *error);

void take_clear(struct take *take);

#endif
