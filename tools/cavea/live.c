#include "tools/cavea/live.h"

#include <sys/mman.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/realtime.h"
#include "common/stop.h"
#include "renderer/governor.h"
#include "renderer/renderer.h"
#include "renderer/tracking.h"
#include "tools/cavea/broadcast.h"
#include "tools/cavea/revival.h"
#include "tools/cavea/speaker_patch.h"

#define STATUS_EVERY_S 0.25
#define STATUS_WITHIN_S 0.01

/* After so many deaths in a row, a live edit may be what kills the modeler. */
enum { DEATHS_TO_DROP_EDITS = 4 };

struct show {
    const struct live_job *job;
    const struct scene *scene;
    struct child modeler, renderer;
    struct revival modeler_revival, renderer_revival;
    struct broadcast *broadcast;
};

void live_parse_options(struct live_job *job, struct scene *scene, const struct usage *usage,
                        const GOptionEntry *own, int *argc, char ***argv)
{
    const GOptionEntry entries[] = {
        OPTION("device", 0, FILENAME, &job->device, "NAME|none",
               "The sound card (the default one)"),
        OPTION("record", 0, FILENAME, &job->record, "OUT.wav", "Record what is played"),
        OPTION("format", 0, FILENAME, &job->format, "F", OUTPUT_FORMAT_HELP),
        OPTION("speakers", 0, FILENAME, &scene->speakers, "LAYOUT|FILE",
               "The first listener's: stereo, quad, 5.1, 7.1.4 or a file"),
        OPTION("rate", 0, FILENAME, &job->rate, "HZ", "The sample rate"),
        OPTION("block", 0, FILENAME, &job->block, "FRAMES", "The sound card's block, 64 to 1024"),
        OPTION("port", 0, INT, &job->port, "P", "The modeler's port, for scene messages (3858)"),
        OPTION("renderer-port", 0, INT, &job->renderer_port, "Q",
               "The renderer's port, for head trackers (3860)"),
        OPTION("bands", 0, INT, &job->bands, "3..10", "Fewer bands trade detail for speed (10)"),
        OPTION("budget", 0, DOUBLE, &job->budget, "SHARE",
               "Shed paths past this share of real time (0.7)"),
        OPTION("realtime", 0, FILENAME, &job->realtime, REALTIME_ARGUMENT, REALTIME_HELP),
        OPTION("flip", 0, FILENAME, &job->flip, "AXES",
               "Reverse head trackers: some of yaw,pitch,roll,inverse"),
        OPTION("tracked", 0, FILENAME, &job->tracked, "NAME",
               "Whom trackers turn when they name nobody (the first listener)"),
        OPTION("root", 0, FILENAME, &job->root, "DIR", "Let OSC name files below this folder"),
        OPTION("bind", 0, FILENAME, &job->bind, "ADDRESS", "Listen on this address, not loopback"),
        OPTION("allow", 0, FILENAME_ARRAY, &job->allow, "ADDRESS[/BITS]",
               "Take messages from these peers and this machine alone; repeatable"),
        OPTION("log-osc", 0, FILENAME, &job->log_osc, "FILE", "Log the run as a timed scene file"),
        {0},
    };
    job->bands = BANDS;
    job->budget = GOVERNOR_DEFAULT_BUDGET;
    scene_parse_options(scene, usage, entries, own, argc, argv);
    if (scene->speakers && !job->format)
        job->format = g_strdup("speakers");
    options_require_range("--port", job->port, 0, 65535);
    options_require_range("--renderer-port", job->renderer_port, 0, 65535);
    options_require_range("--bands", job->bands, RENDERER_FEWEST_BANDS, BANDS);
    realtime_parse(job->realtime);
    options_require_range("--budget", job->budget, GOVERNOR_LEAST_BUDGET, 1);
    struct error error;
    if (job->flip && !tracking_parse_flips(job->flip, &(unsigned){0}, &error))
        options_refuse("%s", error.text);
}

void live_job_clear(struct live_job *job)
{
    char *texts[] = {job->device, job->record, job->format, job->rate,
                     job->block,  job->root,   job->flip,   job->tracked};
    for (size_t k = 0; k < G_N_ELEMENTS(texts); k++)
        g_free(texts[k]);
    g_free(job->realtime);
    g_free(job->bind);
    g_free(job->log_osc);
    g_strfreev(job->allow);
}

static void add_text(GStrvBuilder *arguments, const char *flag, const char *value)
{
    g_autofree char *argument = value ? g_strconcat(flag, "=", value, NULL) : NULL;
    if (argument)
        g_strv_builder_add(arguments, argument);
}

static void add_number(GStrvBuilder *arguments, const char *flag, size_t value)
{
    g_autofree char *text = value ? g_strdup_printf("%zu", value) : NULL;
    add_text(arguments, flag, text);
}

static void add_network(GStrvBuilder *arguments, const struct live_job *job,
                        const struct child *child)
{
    add_text(arguments, "--bind", job->bind);
    if (!job->allow)
        return;
    for (char **range = job->allow; *range; range++)
        add_text(arguments, "--allow", *range);
    /* This program and the modeler must be heard too. */
    struct endpoint own = client_own_address(child->client);
    struct endpoint_text text = endpoint_describe(&own);
    *strrchr(text.text, ':') = '\0';
    add_text(arguments, "--allow", text.text);
    add_text(arguments, "--allow", child->host);
}

static bool add_channels(GStrvBuilder *arguments, const struct scene *scene, struct error *error)
{
    struct patch patch;
    if (!speaker_patch_find(&scene->script, NULL, &patch, error))
        return false;
    g_autoptr(GString) counts = g_string_new(NULL);
    for (int slot = 0; slot < LIMIT_LISTENERS && patch.widths[slot]; slot++)
        g_string_append_printf(counts, "%s%d", slot ? "," : "", patch.widths[slot]);
    add_text(arguments, "--channels", counts->len ? counts->str : NULL);
    return true;
}

static bool start_renderer(struct child *renderer, const struct live_job *job,
                           const struct scene *scene, struct error *error)
{
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    add_network(arguments, job, renderer);
    add_text(arguments, "--device", job->device);
    add_text(arguments, "--record", job->record);
    add_text(arguments, "--format", job->format);
    if (g_strcmp0(job->format, "speakers") == 0 && !add_channels(arguments, scene, error))
        return false;
    add_text(arguments, "--rate", job->rate);
    add_text(arguments, "--block", job->block);
    char budget[G_ASCII_DTOSTR_BUF_SIZE];
    add_text(arguments, "--budget", g_ascii_dtostr(budget, sizeof budget, job->budget));
    add_number(arguments, "--bands", (size_t)job->bands);
    add_text(arguments, "--realtime", job->realtime);
    add_text(arguments, "--flip", job->flip);
    add_text(arguments, "--tracked", job->tracked);
    add_text(arguments, "--root", job->root);
    g_autoptr(GPtrArray) listeners = script_names(&scene->script, SUBJECT_LISTENER);
    add_number(arguments, "--listeners", MIN(listeners->len, LIMIT_LISTENERS));
    size_t inputs = 0;
    array_each (cue, scene->script.cues) {
        const struct message *message = cue->message;
        if (message->kind == MSG_SOURCE_INPUT)
            inputs = MAX(inputs, (size_t)message->numbers[0]);
        if (message_names_file(message) && vocabulary[message->kind].audience & FOR_RENDERER)
            add_text(arguments, "--allow-file", message->text);
    }
    add_number(arguments, "--inputs", inputs);
    return child_start(renderer, arguments, error);
}

static bool start_modeler(struct child *modeler, const struct child *renderer,
                          const struct live_job *job, const struct scene *scene,
                          struct error *error)
{
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    add_network(arguments, job, modeler);
    g_autofree char *fed = g_strdup_printf("%s:%d", renderer->host, renderer->port);
    /* The renderer gives the advice. */
    add_text(arguments, "--realtime",
             realtime_parse(job->realtime) == REALTIME_OFF ? "off" : "quiet");
    add_text(arguments, "--renderer", fed);
    add_text(arguments, "--log-osc", job->log_osc);
    add_number(arguments, "--journal", modeler->heirloom ? CHILD_HEIRLOOM : 0);
    add_number(arguments, "--threads", (size_t)scene->config.threads);
    add_number(arguments, "--beam-memory", scene->config.beam_bytes >> 20);
    add_text(arguments, "--root", job->root);
    return child_start(modeler, arguments, error);
}

static double number_in(const json_t *status, const char *key)
{
    return json_number_value(json_object_get(status, key));
}

static void show_status(const struct child *modeler, const struct child *renderer)
{
    struct error unused;
    json_t *model = client_ask_status(modeler->client, STATUS_WITHIN_S, &unused);
    json_t *sound = client_ask_status(renderer->client, STATUS_WITHIN_S, &unused);
    if (model && sound)
        log_status("%6.1f s   paths %.0f   order %.0f   load %.1f %%   level %.0f dB   xruns %.0f",
                   number_in(sound, "frames") / number_in(sound, "rate"), number_in(sound, "paths"),
                   number_in(model, "order"), 100 * number_in(sound, "load"),
                   number_in(sound, "level_db"), number_in(sound, "xruns"));
    json_decref(model);
    json_decref(sound);
}

static bool begin_scene(struct show *show, struct error *error)
{
    struct broadcast *broadcast =
        broadcast_create(show->scene, show->modeler.client, show->job->loop, error);
    if (!broadcast)
        return false;
    broadcast_persist(broadcast);
    broadcast_destroy(show->broadcast);
    show->broadcast = broadcast;
    return true;
}

static bool restart_modeler(struct show *show, struct error *error)
{
    int journal = show->modeler.heirloom;
    if ((!journal || show->modeler_revival.deaths >= DEATHS_TO_DROP_EDITS) &&
        begin_scene(show, error) && (!journal || ftruncate(journal, 0) == 0))
        log_note("the scene begins again, without its live edits");
    broadcast_begin_link(show->broadcast);
    struct live_job job = *show->job;
    g_autofree char *log_path = job.log_osc = revival_unused_path(job.log_osc);
    if (log_path)
        log_note("the log goes on in '%s'", log_path);
    return start_modeler(&show->modeler, &show->renderer, &job, show->scene, error);
}

/* The modeler tells a new renderer everything by itself. */
static bool restart_renderer(struct show *show, struct error *error)
{
    struct live_job job = *show->job;
    g_autofree char *record_path = job.record = revival_unused_path(job.record);
    if (record_path)
        log_note("the recording goes on in '%s'", record_path);
    return start_renderer(&show->renderer, &job, show->scene, error);
}

static bool watch(struct show *show, struct error *error)
{
    log_note("playing; scene messages go to port %d, head trackers to %d. Ctrl-C stops it.",
             show->modeler.port, show->renderer.port);
    for (double show_s = 0; !stop_requested();) {
        if (revival_is_due(&show->modeler_revival, &show->modeler) && !restart_modeler(show, error))
            log_note("%s", error->text);
        if (revival_is_due(&show->renderer_revival, &show->renderer) &&
            !restart_renderer(show, error))
            log_note("%s", error->text);
        if (!broadcast_step(show->broadcast, error))
            return stop_requested();
        if (clock_now_s() >= show_s && isatty(STDERR_FILENO)) {
            show_status(&show->modeler, &show->renderer);
            show_s = clock_now_s() + STATUS_EVERY_S;
        }
    }
    return true;
}

/* A recording or a log is begun only once the scene is known to be good and the modeler's port to
 * be free. Without one, the daemons start while the scene is read. */
static bool start_all(struct show *show, struct error *error)
{
    const struct live_job *job = show->job;
    struct child *modeler = &show->modeler, *renderer = &show->renderer;
    bool writes = job->record || job->log_osc;
    if (writes && !begin_scene(show, error))
        return false;
    stop_catch_signals();
    return start_modeler(modeler, renderer, job, show->scene, error) &&
           (!writes || child_await(modeler, error)) &&
           start_renderer(renderer, job, show->scene, error) &&
           (writes || (begin_scene(show, error) && child_await(modeler, error))) &&
           child_await(renderer, error);
}

bool live_play(const struct live_job *job, const struct scene *scene, struct error *error)
{
    struct endpoint bound;
    if (job->bind && !endpoint_resolve(job->bind, 0, &bound, error))
        return false;
    const char *host = job->bind && !endpoint_is_wildcard(&bound) ? job->bind : NULL;
    int journal = memfd_create("cavea-journal", MFD_CLOEXEC);
    struct show show = {job, scene, {.host = host, .heirloom = MAX(journal, 0)}, {.host = host}};
    struct child *modeler = &show.modeler, *renderer = &show.renderer;
    bool is_ready =
        scene_check_renderer_files(scene, true, error) &&
        child_prepare(modeler, "cavea-modeler", job->port, DEFAULT_MODELER_PORT, error) &&
        child_prepare(renderer, "cavea-renderer", job->renderer_port, DEFAULT_RENDERER_PORT, error);
    bool played = is_ready && start_all(&show, error) && (stop_requested() || watch(&show, error));
    broadcast_destroy(show.broadcast);
    bool ended_well = child_stop(renderer);
    ended_well = child_stop(modeler) && ended_well;
    if (journal >= 0)
        close(journal);
    return played && (ended_well || FAIL(error, "a daemon did not end cleanly"));
}
