#include "modeler/daemon/workers.h"

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/clock.h"

/* Rays yield the processor to beams, and beams to all else, the renderer above all. */
enum { BUILDER_NICENESS = 5, TRACER_NICENESS = 15 };

/* A source that has moved a little is still served by its old tree. Building each of those again
 * would leave the rays no time, so the builder rests in between, unless there is real need. */
#define REST_TO_WORK 3
#define LONGEST_REST_S 0.3
#define REST_STEP_S 0.005

struct workers {
    struct modeler *modeler;
    struct server *server;
    pthread_t builder, tracer, solver;
};

static void *build(void *context)
{
    struct workers *workers = context;
    setpriority(PRIO_PROCESS, (id_t)gettid(), BUILDER_NICENESS);
    double began_s = 0, rested_s = 0;
    for (uint64_t seen = 0; modeler_wait(workers->modeler, &seen);) {
        if (modeler_build(workers->modeler, INFINITY))
            continue;
        double now_s = clock_now_s();
        if (began_s)
            rested_s = now_s + fmin(REST_TO_WORK * (now_s - began_s), LONGEST_REST_S);
        began_s = now_s >= rested_s && modeler_build(workers->modeler, 0) ? now_s : 0;
        if (now_s < rested_s) {
            clock_sleep_until(fmin(rested_s, now_s + REST_STEP_S));
            seen = 0;
        }
    }
    return NULL;
}

static void *trace(void *context)
{
    struct workers *workers = context;
    setpriority(PRIO_PROCESS, (id_t)gettid(), TRACER_NICENESS);
    for (uint64_t seen = 0; modeler_wait(workers->modeler, &seen);)
        modeler_trace(workers->modeler, false);
    return NULL;
}

static void *solve(void *context)
{
    struct workers *workers = context;
    for (uint64_t seen = 0; modeler_wait(workers->modeler, &seen);) {
        while (modeler_solve(workers->modeler))
            server_wake(workers->server);
    }
    return NULL;
}

struct workers *workers_start(struct modeler *modeler, struct server *server)
{
    struct workers *workers = g_new(struct workers, 1);
    *workers = (struct workers){modeler, server};
    if (pthread_create(&workers->builder, NULL, build, workers) != 0 ||
        pthread_create(&workers->tracer, NULL, trace, workers) != 0 ||
        pthread_create(&workers->solver, NULL, solve, workers) != 0)
        g_error("cannot start a thread");
    return workers;
}

void workers_stop(struct workers *workers)
{
    modeler_stop(workers->modeler);
    pthread_join(workers->builder, NULL);
    pthread_join(workers->tracer, NULL);
    pthread_join(workers->solver, NULL);
    g_free(workers);
}
