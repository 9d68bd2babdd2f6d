#include "renderer/daemon/budget.h"

#include <math.h>

#include "common/clock.h"
#include "renderer/rehearsal.h"

#define WINDOW_S 0.08

enum { REHEARSALS = 5 };

struct budget budget_begin(struct renderer *renderer, double share)
{
    struct budget budget = {{share, INFINITY}};
    struct rehearsal *rehearsal = renderer_rehearsal(renderer);
    for (int k = 0; k < REHEARSALS; k++) {
        double start_s = clock_read_s(CLOCK_THREAD_CPUTIME_ID), made_s = rehearsal_play(rehearsal);
        double spent_s = fmax(clock_read_s(CLOCK_THREAD_CPUTIME_ID) - start_s, 1e-6);
        budget.governor.path_load = fmin(budget.governor.path_load, spent_s / made_s);
    }
    rehearsal_destroy(rehearsal);
    renderer_limit_paths(renderer, governor_most_paths(&budget.governor, 0, 0, 0));
    return budget;
}

void budget_keep(struct budget *budget, struct playback *playback)
{
    struct renderer_status now = renderer_status(playback->renderer);
    double window_s = (double)(now.frames - budget->seen_frames) / playback->config.rate_hz;
    if (window_s < WINDOW_S)
        return;
    /* Another device has another thread, and the last one's clock may be gone. */
    clockid_t clock = playback->cpu_clock;
    bool is_same_thread = clock == budget->seen_clock;
    budget->seen_clock = clock;
    double cpu_s = clock_read_s(clock);
    /* The thread's time before the first look may be a driver's. */
    if (budget->seen_frames && is_same_thread && cpu_s >= budget->seen_cpu_s) {
        double latest = (cpu_s - budget->seen_cpu_s) / window_s, share = budget->governor.budget;
        /* One window a little over is no reason to shed: a cold cache does that. */
        bool is_a_blip = latest > share && latest < (share + 1) / 2 && budget->load <= share;
        budget->load = latest;
        /* Paths that came or went within the window are only partly in its load. */
        double unmeasured = (double)now.paths - (double)budget->seen_paths;
        double load = latest + fmax(unmeasured, 0) * budget->governor.path_load;
        size_t most = governor_most_paths(&budget->governor, load, now.paths, now.shed);
        if (latest <= share || is_a_blip)
            most = MAX(most, now.paths);
        renderer_limit_paths(playback->renderer, most);
    }
    budget->seen_frames = now.frames;
    budget->seen_cpu_s = cpu_s;
    budget->seen_paths = now.paths;
}
