#include <pthread.h>

#include "common/clock.h"
#include "renderer/device/device.h"
#include "renderer/renderer.h"

/* About what a sound card would have in its buffer. */
#define GRACE_S 0.02

/* After a longer stall the lost time is given up, not rushed through. */
#define LONGEST_CATCH_UP_S 0.5

/* Waking costs more than a silent block, so those are made several at a time. */
#define IDLE_DOZE_S 0.008

struct clock_device {
    struct device device;
    pthread_t thread;
    atomic_bool is_running;
};

static void *keep_time(void *context)
{
    struct clock_device *clock = context;
    const struct device_config *config = &clock->device.config;
    double block_s = (double)config->block_frames / config->rate_hz, due_s = clock_now_s();
    bool was_late = false;
    while (atomic_load(&clock->is_running)) {
        config->fill(config->context, NULL, NULL);
        due_s += block_s;
        double late_s = clock_now_s() - due_s;
        if (late_s > GRACE_S && !was_late)
            atomic_fetch_add(&clock->device.xruns, 1);
        was_late = late_s > (was_late ? 0 : GRACE_S);
        if (late_s > LONGEST_CATCH_UP_S) {
            due_s += late_s;
            was_late = false;
        }
        if (late_s < 0)
            clock_sleep_until(due_s + (config->is_idle && *config->is_idle ? IDLE_DOZE_S : 0));
    }
    return NULL;
}

static bool start_clock(struct device *device, struct error *error)
{
    struct clock_device *clock = (struct clock_device *)device;
    atomic_store(&clock->is_running, true);
    int failure = pthread_create(&clock->thread, NULL, keep_time, clock);
    atomic_store(&clock->is_running, !failure);
    return !failure || FAIL(error, "cannot start the audio thread: %s", g_strerror(failure));
}

static bool close_clock(struct device *device)
{
    struct clock_device *clock = (struct clock_device *)device;
    if (atomic_exchange(&clock->is_running, false))
        pthread_join(clock->thread, NULL);
    g_free(clock);
    return true;
}

struct device *device_open_clock(const struct device_config *config)
{
    struct clock_device *clock = g_new0(struct clock_device, 1);
    clock->device = (struct device){*config, "none", .start = start_clock, .close = close_clock};
    if (!config->rate_hz)
        clock->device.config.rate_hz = RENDERER_DEFAULT_RATE_HZ;
    clock->device.config.output_channels = config->most_output_channels;
    return &clock->device;
}
