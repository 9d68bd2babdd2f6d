#include <glib/gstdio.h>
#include <unistd.h>

#include "common/file_name.h"
#include "common/log.h"
#include "common/sound_name.h"
#include "common/stop.h"
#include "renderer/device/cards.h"
#include "renderer/renderer.h"
#include "tools/cavea/commands.h"
#include "tools/cavea/installed.h"
#include "tools/cavea/live.h"
#include "tools/cavea/offline.h"
#include "tools/demo/music.h"
#include "tools/export/sound_writer.h"

#define FALLBACK_OUTPUT "cavea-demo.wav"

/* 12 dB. The walk comes no nearer than 2.5 m, where the music then peaks just under full scale. */
#define MUSIC_GAIN 4.0F

static const struct usage usage = {
    "[hall|building]",
    0,
    1,
    "Plays a walk for headphones: through a concert hall, or through a building with a stairwell\n"
    "and a door that swings. With no sound card, writes it to " FALLBACK_OUTPUT ".",
    "  cavea demo\n"
    "  cavea demo building\n"
    "  cavea demo --audio voice.wav\n"
    "  cavea demo -o walk.wav",
};

static bool save_music(const char *path, float gain, struct error *error)
{
    size_t frames;
    g_autofree float *samples = demo_music(RENDERER_DEFAULT_RATE_HZ, &frames);
    for (size_t k = 0; k < frames; k++)
        samples[k] *= gain;
    return sound_writer_save(path, RENDERER_DEFAULT_RATE_HZ, 1, samples, frames, error);
}

/* The renderer is another process, so the music goes to it in a file. The caller removes that. */
static bool write_music(char **path, struct error *error)
{
    *path = file_name_reserve("cavea-demo-XXXXXX.wav", error);
    return *path && save_music(*path, MUSIC_GAIN, error);
}

static bool write_walk(const struct live_job *live, const struct scene *scene, char *output,
                       struct error *error)
{
    struct offline_job job = offline_job_default();
    job.output = output;
    job.format = live->format;
    job.bands = live->bands;
    if (live->rate)
        job.rate_hz = (int)g_ascii_strtoll(live->rate, NULL, 10);
    if (!offline_write(&job, scene, error))
        return false;
    g_autofree char *where = g_canonicalize_filename(output, NULL);
    printf("The walk is in %s. Play it on headphones.\n", where);
    return true;
}

int command_demo(int argc, char **argv)
{
    struct scene scene = {0};
    struct live_job job = {.loop = true};
    g_autofree char *output = NULL, *music = NULL;
    const GOptionEntry entries[] = {
        OPTION("output", 'o', FILENAME, &output, "OUT.wav", "Write the walk, and do not play it"),
        OPTION("music", 0, FILENAME, &music, "OUT.wav", "Write the dry piano alone"),
        {0},
    };
    live_parse_options(&job, &scene, &usage, entries, &argc, &argv);
    sound_name_require_writable(output);
    sound_name_require_writable(music);
    struct error error;
    if (music) {
        live_job_clear(&job);
        scene_clear(&scene);
        return command_finish(save_music(music, 1, &error), &error);
    }
    const char *name = argc > 1 ? argv[1] : "hall";
    bool is_hall = g_str_equal(name, "hall");
    if (!is_hall && !g_str_equal(name, "building"))
        options_refuse("there is no demo '%.60s'; choose hall or building", name);
    if (!output && !job.device && !cards_have_output()) {
        log_note("there is no sound card, so the walk goes to a file");
        output = g_strdup(job.record ? job.record : FALLBACK_OUTPUT);
    }
    g_autofree char *path = installed_demo(name);
    bool own_music = !scene.audio;
    stop_catch_signals();
    bool done =
        (!own_music || write_music(&scene.audio, &error)) && scene_load(&scene, path, &error);
    if (done && !output)
        log_note("put on headphones: %s", is_hall
                                              ? "you start at the stage, and walk round the hall"
                                              : "you back out of a hall, its door swings, and you "
                                                "go on to a library and a stairwell");
    done = done &&
           (output ? write_walk(&job, &scene, output, &error) : live_play(&job, &scene, &error));
    if (own_music && scene.audio)
        g_unlink(scene.audio);
    live_job_clear(&job);
    scene_clear(&scene);
    return command_finish(done, &error);
}
