#include "common/sound_name.h"
#include "tools/cavea/commands.h"
#include "tools/cavea/offline.h"

static const struct usage usage = {
    "SCENE -o OUT.wav",
    1,
    1,
    "Plays a scene through the live engine into a file. Each listener adds its channels.",
    "  cavea render walk.cavea -o walk.wav\n"
    "  cavea render hall.obj --source 3,3,1.7 --listener 12,5,1.2 --audio voice.wav -o hall.wav\n"
    "  cavea render walk.cavea -o walk.wav --format ambix -e '/order 5'",
};

int command_render(int argc, char **argv)
{
    struct scene scene = {0};
    struct offline_job job = offline_job_default();
    const char *path = offline_parse_options(&job, &scene, &usage, NULL, argc, argv);
    sound_name_require_writable(job.output);
    struct error error;
    bool done = scene_load(&scene, path, &error) &&
                scene_require_pair_at_any_time(&scene, &error) &&
                (scene_has_sound(&scene, false) ||
                 FAIL(&error,
                      "%s: no source has a sound; give --audio FILE, or add the line "
                      "/source/NAME/audio FILE",
                      path)) &&
                offline_write(&job, &scene, &error);
    offline_job_clear(&job);
    scene_clear(&scene);
    return command_finish(done, &error);
}
