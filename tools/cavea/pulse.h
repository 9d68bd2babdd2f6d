/* Ends a daemon that hangs, so that it is started again like one that died. */
#ifndef CAVEA_TOOLS_CAVEA_PULSE_H
#define CAVEA_TOOLS_CAVEA_PULSE_H

#include "tools/cavea/child.h"

enum { PULSE_DEFAULT_PATIENCE_S = 30 };

/* Starts zeroed. */
struct pulse {
    struct client *client;
    double next_s, frames;
    int missed; /* counted, and not timed, as the whole machine may have slept */
};

/* Call it often; it never waits. A patience of 0 is endless. */
void pulse_take(struct pulse *pulse, const struct child *child, int patience_s);
void pulse_clear(struct pulse *pulse);

#endif
