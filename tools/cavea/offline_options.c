/* The flags of the commands that write sound files. */
#include "common/limits.h"
#include "common/sound_name.h"
#include "tools/cavea/offline.h"
#include "tools/cavea/sound_options.h"

struct offline_job offline_job_default(void)
{
    return (struct offline_job){
        .rate_hz = RENDERER_DEFAULT_RATE_HZ, .bands = BANDS, .length_s = NAN};
}

void offline_job_clear(struct offline_job *job)
{
    g_free(job->output);
    g_free(job->format);
}

const char *offline_parse_options(struct offline_job *job, struct scene *scene,
                                  const struct usage *usage, const GOptionEntry *own, int argc,
                                  char **argv)
{
    const GOptionEntry entries[] = {
        OPTION("output", 'o', FILENAME, &job->output, "OUT.wav", SOUND_OUTPUT_HELP),
        SOUND_OPTIONS(&job->format, &job->bands, scene),
        OPTION("rate", 0, INT, &job->rate_hz, "HZ", "The sample rate (48000)"),
        OPTION("length", 0, DOUBLE, &job->length_s, "S", "Seconds (until all has died away)"),
        {0},
    };
    scene_parse_options(scene, usage, entries, own, &argc, &argv);
    sound_options_finish(&job->format, job->bands, scene);
    if (!job->output)
        options_refuse("it needs -o OUT.wav");
    options_require_range("--rate", job->rate_hz, RENDERER_LOWEST_RATE_HZ,
                          RENDERER_HIGHEST_RATE_HZ);
    if (!isnan(job->length_s))
        options_require_range("--length", job->length_s, 0.001, LIMIT_TIMELINE_S);
    return argv[1];
}
