/* Keeps the audio thread within its share of real time. It goes by CPU time, as no path is to blame
 * for the time that other programs take. The control thread calls it. */
#ifndef CAVEA_RENDERER_DAEMON_BUDGET_H
#define CAVEA_RENDERER_DAEMON_BUDGET_H

#include "renderer/daemon/playback.h"
#include "renderer/governor.h"

struct budget {
    struct governor governor;
    clockid_t seen_clock;
    int64_t seen_frames;
    double seen_cpu_s;
    size_t seen_paths;
    double load; /* the last measured */
};

/* Times some paths, which takes a few milliseconds. */
struct budget budget_begin(struct renderer *renderer, double share);

/* Call it ten times a second or more, once the device has taken a block. */
void budget_keep(struct budget *budget, struct playback *playback);

#endif
