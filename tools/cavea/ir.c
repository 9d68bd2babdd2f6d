#include "common/limits.h"
#include "common/sound_name.h"
#include "common/text.h"
#include "tools/cavea/commands.h"
#include "tools/cavea/responses.h"

static const struct usage usage = {
    "SCENE -o OUT.wav|OUT.sofa",
    1,
    1,
    "Writes the impulse response that the engine plays at time 0. Sample 0 is the emission.\n"
    "Several go into one SOFA file, or into WAV files named after their pair and angles.",
    "  cavea ir hall.obj --source 3,3,1.7 --listener 12,5,1.2 -o seat.wav\n"
    "  cavea ir hall.cavea --pair voice,me --format ambix --length 3 -o seat.wav\n"
    "  cavea ir hall.cavea --all -o hall.sofa\n"
    "  cavea ir hall.cavea --yaws -90:15:90 -o seat.wav",
};

/* Takes angles and FROM:STEP:TO with commas between, and frees the text. */
static angle_list parse_angles(const char *flag, char *text, double most_deg)
{
    angle_list angles = {0};
    g_auto(GStrv) items = g_strsplit(text ? text : "", ",", -1);
    for (char **item = items; *item; item++) {
        g_auto(GStrv) words = g_strsplit(*item, ":", -1);
        size_t count = g_strv_length(words);
        double deg[3] = {0, 1, 0};
        struct error error;
        bool parsed = count == 1 || count == 3;
        for (size_t k = 0; parsed && k < count; k++)
            parsed = text_parse_number(g_strstrip(words[k]), false, &deg[k], &error);
        double steps = count == 1 ? 0 : floor((deg[2] - deg[0]) / deg[1] + 1e-9);
        if (!parsed || !(steps >= 0 && steps + (double)angles.count < LIMIT_RESPONSES))
            options_refuse("%s takes degrees, as in 0,30,-30 or FROM:STEP:TO, not '%.60s'", flag,
                           *item);
        options_require_range(flag, deg[0], -most_deg, most_deg);
        options_require_range(flag, deg[2], -most_deg, most_deg);
        for (int k = 0; k <= steps; k++)
            array_push(angles, round(1e6 * (deg[0] + k * deg[1])) / 1e6 + 0);
    }
    g_free(text);
    return angles;
}

int command_ir(int argc, char **argv)
{
    struct scene scene = {0};
    struct offline_job job = offline_job_default();
    struct response_set set = {0};
    g_autofree char *pair = NULL;
    char *yaws = NULL, *pitches = NULL;
    const GOptionEntry entries[] = {
        OPTION("pair", 0, FILENAME, &pair, "SOURCE,LISTENER", "Whose response (the first of each)"),
        OPTION("all", 0, NONE, &set.of_all_pairs, NULL, "Of every source to every listener"),
        OPTION("yaws", 0, FILENAME, &yaws, "FROM:STEP:TO",
               "For these turns of the head; + is left"),
        OPTION("pitches", 0, FILENAME, &pitches, "DEG,DEG...", "And these tilts; + is up"),
        OPTION("side-by-side", 0, NONE, &set.side_by_side, NULL,
               "A pair's turns as the channels of one WAV file"),
        {0},
    };
    const char *path = offline_parse_options(&job, &scene, &usage, entries, argc, argv);
    set.yaws_deg = parse_angles("--yaws", yaws, 360);
    set.pitches_deg = parse_angles("--pitches", pitches, 90);
    bool turns = set.yaws_deg.count || set.pitches_deg.count;
    bool is_sofa = responses_go_to_sofa(job.output);
    if (!is_sofa)
        sound_name_require_writable(job.output);
    if (pair && set.of_all_pairs)
        options_refuse("give --pair or --all, not both");
    if (set.side_by_side && (is_sofa || !turns))
        options_refuse("--side-by-side is for --yaws or --pitches into a WAV file");
    struct error error;
    bool done = scene_load(&scene, path, &error) && scene_require_pair(&scene, &error) &&
                scene_choose_pair(&scene, pair, &job.source, &job.listener, &error) &&
                (is_sofa || turns || set.of_all_pairs ? responses_write(&set, &job, &scene, &error)
                                                      : offline_write(&job, &scene, &error));
    array_free(set.yaws_deg);
    array_free(set.pitches_deg);
    offline_job_clear(&job);
    scene_clear(&scene);
    return command_finish(done, &error);
}
