#include <limits.h>
#include <unistd.h>

#include "common/limits.h"
#include "common/log.h"
#include "tools/cavea/analyze.h"
#include "tools/cavea/commands.h"

static const struct usage usage = {
    "SHARD...",
    1,
    INT_MAX,
    "Joins the parts that 'cavea analyze --shard K/N' printed, in any order, and gives what one\n"
    "run would have given. A page needs the scene, where the first shard found it.",
    "  cavea merge part*.json --json > hall.json\n"
    "  cavea merge part*.json --html maps.html --csv points.csv",
};

static void make_absolute(char **path)
{
    char *relative = *path;
    if (relative && !g_path_is_absolute(relative)) {
        g_autofree char *folder = g_get_current_dir();
        *path = g_build_filename(folder, relative, NULL);
        g_free(relative);
    }
}

/* A page shows the room and plays it, so the scene is read again as the shards read it. */
static bool write_with_scene(struct outputs *outputs, struct results *whole,
                             const struct shard *job, struct error *error)
{
    make_absolute(&outputs->csv);
    make_absolute(&outputs->html);
    if (chdir(job->folder) != 0)
        log_note("the shards' folder is not there, so the scene is sought from this one");
    ARRAY(char *) arguments = {0};
    array_push(arguments, "analyze");
    array_append(arguments, job->arguments, g_strv_length(job->arguments) + 1);
    struct analysis analysis = {0};
    analysis_parse(&analysis, (int)arguments.count - 1, arguments.items);
    array_free(arguments);
    analysis.options.shard.count = 0;
    analysis.options.for_page_only = true;
    analysis.scene.config.threads = (int)MIN(g_get_num_processors(), LIMIT_THREADS);
    if (!outputs->title)
        outputs->title = g_steal_pointer(&analysis.outputs.title);

    struct study study = {0};
    bool done = study_file(&study, analysis.path, &analysis.scene, &analysis.options, error) &&
                ((g_str_equal(study.shard.digest, job->digest) &&
                  study.shard.whole_pairs == whole->pairs.count) ||
                 FAIL(error, "%s has changed since they were made", analysis.path));
    if (done) {
        results_clear(&study.results);
        study.results = *whole;
        *whole = (struct results){0};
        done = outputs_write(outputs, &study, error);
    } else {
        error_prepend(error, "a page needs the shards' scene (--json and --csv do not): ");
    }
    study_clear(&study);
    analysis_clear(&analysis);
    return done;
}

int command_merge(int argc, char **argv)
{
    struct outputs outputs = {0};
    const GOptionEntry entries[] = {OUTPUT_OPTIONS(outputs), {0}};
    options_parse(&usage, (const GOptionEntry *[]){entries, NULL}, &argc, &argv);
    struct study merged = {0};
    struct error error;
    bool done = shards_merge(&merged.results, &merged.shard, argv + 1, (size_t)argc - 1, &error) &&
                (outputs.html ? write_with_scene(&outputs, &merged.results, &merged.shard, &error)
                              : outputs_write(&outputs, &merged, &error));
    study_clear(&merged);
    outputs_clear(&outputs);
    return command_finish(done, &error);
}
