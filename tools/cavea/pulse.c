#include "tools/cavea/pulse.h"

#include <signal.h>

#include "common/clock.h"
#include "common/log.h"

/* A renderer may answer while its audio thread is stuck. */
static bool has_beaten(struct pulse *pulse)
{
    json_t *status = client_trade_status(pulse->client);
    const json_t *frames = json_object_get(status, "frames");
    bool has = status && (!frames || json_number_value(frames) != pulse->frames);
    if (frames)
        pulse->frames = json_number_value(frames);
    json_decref(status);
    return has;
}

void pulse_take(struct pulse *pulse, const struct child *child, int patience_s)
{
    if (!child->pid)
        pulse->missed = 0;
    if (!child->pid || !patience_s || clock_now_s() < pulse->next_s)
        return;
    pulse->next_s = clock_now_s() + 1;
    if (!pulse->client)
        pulse->client = child_connect(child, &(struct error){0});
    pulse->missed = !pulse->client || has_beaten(pulse) ? 0 : pulse->missed + 1;
    if (pulse->missed > patience_s) {
        log_note("%s has hung for %d s, so it is ended; see --patience", child->program,
                 patience_s);
        kill(child->pid, SIGKILL);
        pulse->missed = 0;
    }
}

void pulse_clear(struct pulse *pulse)
{
    client_destroy(pulse->client);
}
