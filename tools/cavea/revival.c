#include "tools/cavea/revival.h"

#include <math.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/stop.h"

#define FIRST_WAIT_S 0.5
#define LONGEST_WAIT_S 30.0

/* A daemon that has lived this long begins a new row. */
#define SETTLED_S 60.0

bool revival_is_due(struct revival *revival, struct child *child)
{
    double now_s = clock_now_s();
    struct error cause;
    if (!revival->due_s) {
        if (child_check(child, &cause) || stop_requested())
            return false;
        int earlier = now_s - revival->started_s < SETTLED_S ? revival->deaths : 0;
        double wait_s = earlier ? fmin(ldexp(FIRST_WAIT_S, earlier - 1), LONGEST_WAIT_S) : 0;
        revival->deaths = earlier + 1;
        revival->due_s = now_s + wait_s;
        log_note("%s; starting it again in %g s", cause.text, wait_s);
    }
    if (now_s < revival->due_s)
        return false;
    revival->due_s = 0;
    revival->started_s = now_s;
    return true;
}
