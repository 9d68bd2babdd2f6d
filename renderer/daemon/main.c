/* cavea-renderer: the renderer between an OSC port and a sound card. */
#include <math.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/stop.h"
#include "protocol/dialects/trackers.h"
#include "protocol/repeats.h"
#include "renderer/daemon/budget.h"
#include "renderer/daemon/claims.h"
#include "renderer/daemon/ims_port.h"
#include "renderer/daemon/loader.h"
#include "renderer/daemon/playback.h"
#include "renderer/daemon/settings.h"
#include "renderer/device/device.h"

#define RETRY_S 0.001       /* while the audio thread has yet to take a plan */
#define BUSY_S 0.01         /* while a convolution tail is changing */
#define HOUSEKEEPING_S 0.1  /* frees what has faded, and watches the device */
#define DEVICE_PATIENCE_S 3 /* without a block, the device counts as gone */

/* As many as all listeners may have in Ambisonics. */
enum { MOST_GROWN_CHANNELS = 1024 };

struct daemon {
    struct settings settings;
    struct playback playback;
    struct device *device;
    struct server *server;
    struct loader *loader;
    struct claims *claims;
    struct trackers trackers;
    struct repeats repeats;
    struct budget budget;
    struct ims_port *ims;

    int64_t seen_frames;
    double watched_s, stalled_s;
};

static bool obey_file(struct daemon *daemon, const struct message *message,
                      const struct sender *sender, struct error *error)
{
    g_autofree char *path = file_access_resolve(&daemon->settings.access, message->text, error);
    struct message resolved = *message;
    resolved.text = path;
    /* Listeners get their channels in order of first mention, however long a file takes. */
    struct message spawn = {
        message->kind == MSG_SOURCE_AUDIO ? MSG_SOURCE_SPAWN : MSG_LISTENER_SPAWN, message->name};
    return path && renderer_apply(daemon->playback.renderer, &spawn, sender->stream, error) &&
           loader_add(daemon->loader, &resolved, &sender->endpoint, error);
}

static bool obey_at_once(struct daemon *daemon, const struct message *message, int64_t stream,
                         struct error *error)
{
    if (!renderer_apply(daemon->playback.renderer, message, stream, error))
        return false;
    loader_overrule(daemon->loader, message);
    return true;
}

static bool obey(void *context, const struct message *message, const struct sender *sender,
                 struct error *error)
{
    struct daemon *daemon = context;
    if (repeats_skip(&daemon->repeats, message, sender->stream) ||
        claims_withhold(daemon->claims, message, sender->stream))
        return true;
    if (!(renderer_loads_file(message) ? obey_file(daemon, message, sender, error)
                                       : obey_at_once(daemon, message, sender->stream, error)))
        return false;
    claims_note(daemon->claims, message, sender->stream);
    return true;
}

static bool tidy(void *daemon, const struct message *message, struct error *error)
{
    return obey_at_once(daemon, message, 0, error);
}

static enum translation translate(void *context, const uint8_t *bytes, size_t size,
                                  const struct sender *sender, struct error *error)
{
    struct daemon *daemon = context;
    (void)sender;
    enum tracker_verdict verdict = trackers_translate(&daemon->trackers, bytes, size,
                                                      (struct message_sink){tidy, daemon}, error);
    if (verdict != TRACKER_OTHER)
        return verdict == TRACKER_TURNED ? FOREIGN_OBEYED : FOREIGN_REFUSED;
    return ims_port_translate(daemon->ims, bytes, size, error);
}

static void forget(void *context, int64_t stream, int64_t successor)
{
    struct daemon *daemon = context;
    repeats_end(&daemon->repeats, stream, successor);
    claims_end(daemon->claims, stream, successor, (struct message_sink){tidy, daemon});
}

static json_t *status(void *context)
{
    struct daemon *daemon = context;
    struct playback *playback = &daemon->playback;
    renderer_publish(playback->renderer);
    struct renderer_status now = renderer_status(playback->renderer);
    g_autofree char *device = g_utf8_make_valid(daemon->device->name, -1);
    /* clang-format off */
    return json_pack("{sI sI sI sI sI sf sI si sI sf sf sI sI si sI ss ss}",
                     "missed_frames", (json_int_t)now.missed_frames,
                     "paths", (json_int_t)now.paths,
                     "shed", (json_int_t)now.shed,
                     "reverberators", (json_int_t)now.reverberators,
                     "masked", (json_int_t)now.masked,
                     "cpu_load", daemon->budget.load,
                     "frames", (json_int_t)now.frames,
                     "rate", playback->config.rate_hz,
                     "xruns", (json_int_t)daemon->device->xruns,
                     "load", (double)playback->load,
                     "level_db", 20 * log10(fmax(playback->peak, 1e-10)),
                     "sources", (json_int_t)now.sources,
                     "listeners", (json_int_t)now.listeners,
                     "channels", MAX(playback->channels, renderer_channels_needed(playback->renderer)),
                     "loading", (json_int_t)loader_waiting(daemon->loader),
                     "kernels", now.kernels,
                     "device", device);
    /* clang-format on */
}

static bool open_port(struct daemon *daemon, struct error *error)
{
    const struct settings *settings = &daemon->settings;
    struct server_config config = {.bind = settings->bind ? settings->bind : UDP_LOOPBACK,
                                   .ports = {settings->port},
                                   .audience = FOR_RENDERER,
                                   .context = daemon,
                                   .obey = obey,
                                   .status = status,
                                   .allow = settings->allow,
                                   .forget = forget,
                                   .translate = translate};
    daemon->server = server_create(&config, error);
    return daemon->server != NULL;
}

static bool open_device(struct daemon *daemon, struct error *error)
{
    const struct settings *settings = &daemon->settings;
    struct device_config config = {
        .rate_hz = settings->rate_hz,
        .block_frames = settings->block_frames,
        .input_channels = settings->inputs,
        .output_channels = patch_channels(&settings->patch),
        .most_output_channels = settings->format == FORMAT_SPEAKERS
                                    ? MAX(MOST_GROWN_CHANNELS, patch_channels(&settings->patch))
                                    : LIMIT_LISTENERS * settings->patch.widths[0],
        .fill = playback_fill,
        .context = &daemon->playback,
    };
    daemon->device = g_strcmp0(settings->device, "none") == 0
                         ? device_open_clock(&config)
                         : device_open_card(settings->device, &config, error);
    return daemon->device != NULL;
}

/* The recording comes last, so that no other failure costs the user an older file. */
static bool prepare_playback(struct daemon *daemon, struct error *error)
{
    const struct settings *settings = &daemon->settings;
    struct playback *playback = &daemon->playback;
    int channels = daemon->device->config.output_channels;
    bool takes_whole_blocks = settings->block_frames % RENDERER_BLOCK_FRAMES == 0;
    struct renderer_config config = {
        .rate_hz = daemon->device->config.rate_hz,
        .block_frames = RENDERER_BLOCK_FRAMES / (takes_whole_blocks ? 1 : 2),
        .format = settings->format,
        .listeners = settings->format == FORMAT_SPEAKERS ? LIMIT_LISTENERS
                                                         : channels / settings->patch.widths[0],
        .bands = settings->bands,
        .input_channels = settings->inputs,
        .loop = true,
        .is_live = true,
        .layout = settings->layout,
        .reserved = settings->patch,
        .channels = channels,
    };
    if (!playback_init(playback, &config, &daemon->device->config, patch_channels(&settings->patch),
                       error))
        return false;
    daemon->budget = budget_begin(playback->renderer, settings->budget);
    struct message flip = {MSG_TRACKER_FLIP, .text = settings->flip};
    struct message track = {MSG_TRACKER_LISTENER, .text = settings->tracked};
    if ((flip.text && !renderer_apply(playback->renderer, &flip, 0, error)) ||
        (track.text && !renderer_apply(playback->renderer, &track, 0, error)))
        return false;
    if (settings->input && !renderer_set_default_sound(playback->renderer, settings->input, error))
        return false;
    if (settings->record)
        playback->recording =
            recording_start(settings->record, config.rate_hz, playback->channels, error);
    return !settings->record || playback->recording;
}

/* A long gap between two looks means that the whole process slept, which is no fault of the
 * device. */
static bool watch_device(struct daemon *daemon, struct error *error)
{
    int64_t frames = renderer_status(daemon->playback.renderer).frames;
    double now_s = clock_now_s(), gap_s = fmin(now_s - daemon->watched_s, 2 * HOUSEKEEPING_S);
    daemon->stalled_s = frames == daemon->seen_frames ? daemon->stalled_s + gap_s : 0;
    daemon->seen_frames = frames;
    daemon->watched_s = now_s;
    return daemon->stalled_s < DEVICE_PATIENCE_S ||
           FAIL(error, "'%s' has taken no sound for %d s; was it unplugged, or its server ended?",
                daemon->device->name, DEVICE_PATIENCE_S);
}

static bool serve(struct daemon *daemon, struct error *error)
{
    daemon->loader = loader_create(daemon->playback.renderer, daemon->server);
    daemon->claims = claims_create(daemon->playback.renderer);
    daemon->ims = ims_port_create(daemon->playback.renderer, &daemon->settings);
    while (!stop_requested() && watch_device(daemon, error)) {
        if (!daemon->seen_frames) {
            clock_sleep_until(clock_now_s() + RETRY_S);
            continue;
        }
        loader_deliver(daemon->loader);
        budget_keep(&daemon->budget, &daemon->playback);
        double again_s = ims_port_pump(daemon->ims, clock_now_s());
        bool is_published = renderer_publish(daemon->playback.renderer);
        if (daemon->playback.recording)
            recording_set_mask(daemon->playback.recording,
                               renderer_wav_mask(daemon->playback.renderer));
        double idle_s = renderer_is_busy(daemon->playback.renderer) ? BUSY_S : HOUSEKEEPING_S;
        again_s = fmin(again_s, clock_now_s() + (is_published ? idle_s : RETRY_S));
        server_serve(daemon->server, again_s);
    }
    claims_destroy(daemon->claims);
    ims_port_destroy(daemon->ims);
    loader_destroy(daemon->loader);
    return stop_requested();
}

int main(int argc, char **argv)
{
    g_set_prgname("cavea-renderer");
    struct daemon daemon = {settings_parse(argc, argv)};
    stop_catch_signals();
    struct error error;
    bool went_well = open_port(&daemon, &error) && open_device(&daemon, &error) &&
                     prepare_playback(&daemon, &error) &&
                     daemon.device->start(daemon.device, &error) && serve(&daemon, &error);
    if (!went_well)
        log_note("%s", error.text);
    bool is_closed = !daemon.device || daemon.device->close(daemon.device);
    if (daemon.playback.recording)
        went_well &= recording_finish(daemon.playback.recording);
    /* A driver that hangs may still use the playback, and would hang its exit handlers too. */
    if (!is_closed)
        _exit(went_well ? EXIT_SUCCESS : EXIT_FAILURE);
    server_destroy(daemon.server);
    array_free(daemon.repeats.tellers);
    playback_clear(&daemon.playback);
    settings_clear(&daemon.settings);
    return went_well ? EXIT_SUCCESS : EXIT_FAILURE;
}
