/* The flags of the commands that write sound files. */
#include "common/limits.h"
#include "common/sound_name.h"
#include "renderer/renderer.h"
#include "tools/cavea/offline.h"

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
        OPTION("format", 0, FILENAME, &job->format, "F", OUTPUT_FORMAT_HELP),
        OPTION("speakers", 0, FILENAME, &scene->speakers, "LAYOUT|FILE",
               "The listeners' layout: stereo, quad, 5.1, 7.1.4 or a file"),
        OPTION("rate", 0, INT, &job->rate_hz, "HZ", "The sample rate (48000)"),
        OPTION("bands", 0, INT, &job->bands, "3..10", "Fewer bands trade detail for speed (10)"),
        OPTION("length", 0, DOUBLE, &job->length_s, "S", "Seconds (until all has died away)"),
        {0},
    };
    scene_parse_options(scene, usage, entries, own, &argc, &argv);
    if (scene->speakers && !job->format)
        job->format = g_strdup("speakers");
    if (!job->output)
        options_refuse("it needs -o OUT.wav");
    options_require_range("--rate", job->rate_hz, RENDERER_LOWEST_RATE_HZ,
                          RENDERER_HIGHEST_RATE_HZ);
    options_require_range("--bands", job->bands, RENDERER_FEWEST_BANDS, BANDS);
    if (!isnan(job->length_s))
        options_require_range("--length", job->length_s, 0.001, LIMIT_TIMELINE_S);
    enum output_format format;
    struct error error;
    if (job->format && !output_format_parse(job->format, &format, &error))
        options_refuse("%s", error.text);
    return argv[1];
}
