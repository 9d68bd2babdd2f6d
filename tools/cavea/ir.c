#include "tools/cavea/commands.h"
#include "tools/cavea/offline.h"

static const struct usage usage = {
    "SCENE -o OUT.wav",
    1,
    1,
    "Writes the impulse response that the engine plays at time 0. Sample 0 is the emission.",
    "  cavea ir hall.obj --source 3,3,1.7 --listener 12,5,1.2 -o seat.wav\n"
    "  cavea ir hall.cavea --pair voice,me --format ambix --length 3 -o seat.wav",
};

int command_ir(int argc, char **argv)
{
    struct scene scene = {0};
    struct offline_job job = offline_job_default();
    g_autofree char *pair = NULL;
    const GOptionEntry entries[] = {
        OPTION("pair", 0, FILENAME, &pair, "SOURCE,LISTENER", "Whose response (the first of each)"),
        {0},
    };
    const char *path = offline_parse_options(&job, &scene, &usage, entries, argc, argv);
    struct error error;
    bool done = scene_load(&scene, path, &error) && scene_require_pair(&scene, &error) &&
                scene_choose_pair(&scene, pair, &job.source, &job.listener, &error) &&
                offline_write(&job, &scene, &error);
    offline_job_clear(&job);
    scene_clear(&scene);
    return command_finish(done, &error);
}
