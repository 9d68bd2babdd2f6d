#include <stdio.h>

#include "common/output_file.h"
#include "tools/analysis/comparison.h"
#include "tools/cavea/audition.h"
#include "tools/cavea/commands.h"

static const struct usage usage = {
    "A B",
    2,
    2,
    "Sets two scenes, saved results or measured responses side by side, and gives B less A in\n"
    "just-noticeable differences (JND). The options of a scene apply to both.",
    "  cavea compare before.cavea after.cavea --html change.html\n"
    "  cavea compare hall.cavea hall.cavea --change '/material/seats/absorption 0.8'\n"
    "  cavea compare measured.wav saved.json --json",
};

struct request {
    gboolean as_json;
    char *html, *title;
    char **changes;
    struct study_options options;
};

static bool write_page(const struct request *request, const struct comparison *comparison,
                       struct study studies[2], struct error *error)
{
    struct clips clips = {0};
    struct findings sides[2];
    bool heard = true;
    for (int side = 0; heard && side < 2; side++) {
        struct study *study = &studies[side];
        const struct report_pair *pair = comparison->matches.items[0].pairs[side];
        g_autofree char *name =
            g_strdup_printf("%c: %s → %s", 'A' + side, pair->source, pair->listener);
        heard = audition_add(&clips, study, pair - study->results.pairs.items, name, error);
        sides[side] = study_findings(study);
    }
    g_autofree char *title =
        request->changes ? g_strconcat(studies[0].title, ", before and after", NULL)
                         : g_strconcat(comparison->titles[0], " and ", comparison->titles[1], NULL);
    g_autofree char *page =
        heard ? comparison_page(comparison, sides, &clips, request->title ? request->title : title)
              : NULL;
    clips_clear(&clips);
    return heard && output_file_save(request->html, page, error);
}

static char *name_side(const struct study studies[2], int side, char **changes)
{
    /* Two files of one name are told apart by their folders. */
    bool alike = !strcmp(studies[0].title, studies[1].title) &&
                 strcmp(studies[0].path, studies[1].path) != 0;
    g_autofree char *lines = changes ? g_strjoinv("; ", changes) : NULL;
    g_autofree char *name = g_strconcat(alike ? studies[side].path : studies[side].title,
                                        lines ? " with " : NULL, lines, NULL);
    return g_utf8_make_valid(name, -1);
}

static bool write_comparison(const struct request *request, struct study studies[2],
                             struct error *error)
{
    for (int side = 0; side < 2; side++) {
        if (!studies[side].results.pairs.count)
            return FAIL(error, "%s: it holds no pair to compare", studies[side].path);
    }
    g_autofree char *a = name_side(studies, 0, NULL);
    g_autofree char *b = name_side(studies, 1, request->changes);
    struct comparison comparison =
        comparison_create((const char *[]){a, b}, &studies[0].results, &studies[1].results);
    bool written = !request->html || write_page(request, &comparison, studies, error);
    if (written && request->as_json) {
        command_print_json(comparison_json(&comparison), 6);
    } else if (written) {
        g_autofree char *table = comparison_table(&comparison);
        fputs(table, stdout);
    }
    comparison_clear(&comparison);
    return written;
}

int command_compare(int argc, char **argv)
{
    struct scene scene = {0};
    struct request request = {0};
    const GOptionEntry entries[] = {
        OPTION("json", 0, NONE, &request.as_json, NULL, "Print JSON instead of a table"),
        OPTION("html", 0, FILENAME, &request.html, "OUT.html", "Write a page too"),
        OPTION("title", 0, FILENAME, &request.title, "TEXT", "The page's title (the files' names)"),
        OPTION("change", 0, FILENAME_ARRAY, &request.changes, "'MESSAGE'",
               "One more line for scene B alone; repeatable"),
        STUDY_OPTIONS(request.options),
        {0},
    };
    scene_parse_options(&scene, &usage, entries, NULL, &argc, &argv);
    study_options_finish(&request.options);
    if (request.changes && (results_is_saved_file(argv[2]) || response_file_knows(argv[2])))
        options_refuse("--change needs B to be a scene");

    /* B borrows the options, and has its own script and extra lines. */
    struct scene second = scene;
    g_autoptr(GStrvBuilder) lines = g_strv_builder_new();
    g_strv_builder_addv(lines, (const char **)(scene.extra_lines ?: (char *[]){NULL}));
    g_strv_builder_addv(lines, (const char **)(request.changes ?: (char *[]){NULL}));
    second.extra_lines = g_strv_builder_end(lines);

    struct study studies[2] = {0};
    struct error error;
    bool done = study_file(&studies[0], argv[1], &scene, &request.options, &error) &&
                study_file(&studies[1], argv[2], &second, &request.options, &error) &&
                write_comparison(&request, studies, &error);
    study_clear(&studies[0]);
    study_clear(&studies[1]);
    g_strfreev(second.extra_lines);
    script_clear(&second.script);
    scene_clear(&scene);
    study_options_clear(&request.options);
    g_strfreev(request.changes);
    g_free(request.html);
    g_free(request.title);
    return command_finish(done, &error);
}
