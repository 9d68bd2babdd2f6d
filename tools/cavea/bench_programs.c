#include "tools/cavea/bench_programs.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "common/clock.h"
#include "common/random.h"
#include "common/temporary.h"
#include "renderer/device/wav_writer.h"
#include "renderer/renderer.h"
#include "tools/cavea/child.h"

#define SOUND_WITHIN_S 20.0
#define ASK_EVERY_S 0.002
#define AUDIBLE_DB (-100.0)
#define SETTLE_S 1.5
#define REST_S 5.0
#define SHORT_RENDER_S 4.8

enum { STARTS = 5 };

static bool write_noise(const char *path, struct error *error)
{
    enum { FRAMES = RENDERER_DEFAULT_RATE_HZ };
    g_autofree float *samples = g_new(float, FRAMES);
    struct random random = {1};
    for (int n = 0; n < FRAMES; n++)
        samples[n] = (float)random_between(&random, -0.1, 0.1);
    return wav_write_mono(path, samples, FRAMES, RENDERER_DEFAULT_RATE_HZ, error);
}

/* Starts this program with a command, the scene, and arguments that end with NULL. */
static bool spawn(const struct bench *bench, const char *noise, const char *name,
                  const char **arguments, pid_t *pid, struct error *error)
{
    g_autofree char *self = g_file_read_link("/proc/self/exe", NULL);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add_many(builder, self ? self : "cavea", name, "--audio", noise, NULL);
    g_strv_builder_addv(builder, arguments);
    g_strv_builder_addv(builder, (const char **)bench->scene_arguments);
    g_auto(GStrv) command = g_strv_builder_end(builder);
    g_autoptr(GError) failure = NULL;
    GSpawnFlags flags = G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD |
                        G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL;
    return g_spawn_async(NULL, command, NULL, flags, child_end_with_parent, NULL, pid, &failure) ||
           FAIL(error, "cannot start cavea %s: %s", name, failure->message);
}

/* A number from the daemon's status, or NaN. */
static double ask(const struct child *daemon, const char *key, double within_s)
{
    struct error unused;
    json_t *status = client_ask_status(daemon->client, within_s, &unused);
    double value = status ? json_number_value(json_object_get(status, key)) : NAN;
    json_decref(status);
    return value;
}

static bool time_first_sound(const struct bench *bench, const char *noise, double *seconds,
                             struct error *error)
{
    struct child run = {0}, renderer = {0};
    bool fine = child_prepare(&run, "cavea run", 0, 0, error) &&
                child_prepare(&renderer, "cavea-renderer", 0, 0, error);
    g_autofree char *port = g_strdup_printf("--port=%d", run.port);
    g_autofree char *renderer_port = g_strdup_printf("--renderer-port=%d", renderer.port);
    double start_s = clock_now_s();
    fine = fine &&
           spawn(bench, noise, "run", (const char *[]){"--device=none", port, renderer_port, NULL},
                 &run.pid, error);
    while (fine && !(ask(&renderer, "level_db", ASK_EVERY_S) > AUDIBLE_DB)) {
        fine = child_check(&run, error) && (clock_now_s() < start_s + SOUND_WITHIN_S ||
                                            FAIL(error, "the scene's listener hears nothing"));
        clock_sleep_until(clock_now_s() + ASK_EVERY_S);
    }
    *seconds = clock_now_s() - start_s;
    child_stop(&run);
    child_stop(&renderer);
    return fine;
}

static bool measure_start(struct bench *bench, const char *noise, struct error *error)
{
    double times_s[STARTS];
    int starts = bench->quick ? 1 : STARTS;
    for (int k = 0; k < starts; k++) {
        if (!time_first_sound(bench, noise, &times_s[k], error))
            return false;
    }
    bench_add_time(bench, "first_sound", "from start to first sound, by the clock",
                   bench_median(times_s, (size_t)starts));
    return true;
}

static double cpu_s_of(const struct child *child)
{
    clockid_t clock;
    return clock_getcpuclockid(child->pid, &clock) ? 0 : clock_read_s(clock);
}

static void add_rest(struct bench *bench, const struct child daemons[2])
{
    static const char *const keys[] = {"idle_renderer", "idle_modeler"};
    static const char *const labels[] = {"an idle renderer", "an idle modeler"};
    double scale = bench->quick ? 0.02 : 1;
    clock_sleep_until(clock_now_s() + scale * SETTLE_S);
    double before_s[] = {cpu_s_of(&daemons[0]), cpu_s_of(&daemons[1])};
    clock_sleep_until(clock_now_s() + scale * REST_S);
    for (int k = 0; k < 2; k++) {
        double share = (cpu_s_of(&daemons[k]) - before_s[k]) / (scale * REST_S);
        bench_add(bench, (struct bench_row){keys[k], labels[k], 100 * share, "% of a core"});
    }
}

static bool measure_rest(struct bench *bench, struct error *error)
{
    struct child daemons[2] = {0};
    bool fine = child_prepare(&daemons[0], "cavea-renderer", 0, 0, error) &&
                child_prepare(&daemons[1], "cavea-modeler", 0, 0, error);
    g_autofree char *fed = g_strdup_printf("--renderer=%d", daemons[0].port);
    for (int k = 0; fine && k < 2; k++) {
        g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
        g_strv_builder_add(arguments, k ? fed : "--device=none");
        fine = child_start(&daemons[k], arguments, error) && child_await(&daemons[k], error);
    }
    if (fine)
        add_rest(bench, daemons);
    child_stop(&daemons[1]);
    child_stop(&daemons[0]);
    return fine;
}

static bool measure_length(struct bench *bench, const char *noise, struct error *error)
{
    double time_s[2], memory_mib[2];
    for (int k = 0; k < 2; k++) {
        char length[G_ASCII_DTOSTR_BUF_SIZE];
        g_ascii_dtostr(length, sizeof length, SHORT_RENDER_S * (k ? 10 : 1));
        const char *arguments[] = {"-o", "/dev/null", "-e", "/loop 1", "--length", length, NULL};
        pid_t pid;
        int status = 0;
        struct rusage usage;
        if (!spawn(bench, noise, "render", arguments, &pid, error))
            return false;
        if (wait4(pid, &status, 0, &usage) != pid || status)
            return FAIL(error, "cavea render fails on this scene; run it to see why");
        time_s[k] = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                    1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
        memory_mib[k] = (double)usage.ru_maxrss / 1024;
    }
    bench_add_growth(bench, "length", time_s, memory_mib);
    return true;
}

bool bench_programs(struct bench *bench, struct error *error)
{
    g_autofree char *noise = g_build_filename(g_get_tmp_dir(), "cavea-bench-XXXXXX.wav", NULL);
    int descriptor = temporary_create(noise, 0600);
    if (descriptor < 0)
        return FAIL(error, "cannot write '%s': %s", noise, g_strerror(errno));
    close(descriptor);
    bool fine = write_noise(noise, error) && measure_start(bench, noise, error) &&
                measure_rest(bench, error) && (bench->quick || measure_length(bench, noise, error));
    g_unlink(noise);
    temporary_forget(noise);
    return fine;
}
