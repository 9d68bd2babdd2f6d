#include "tools/cavea/path_files.h"

#include "common/limits.h"
#include "common/output_file.h"
#include "tools/export/lines.h"
#include "tools/export/tables.h"

#define DOT_SHARE_OF_ROOM 0.015
#define SMALLEST_DOT_M 0.1

/* The place of the word among the NULL-ended choices; the first when none was given. */
static int choose(const char *flag, const char *word, const char *const *choices)
{
    for (int k = 0; choices[k]; k++) {
        if (!word || g_str_equal(word, choices[k]))
            return k;
    }
    options_refuse("%s takes %s, not '%.40s'", flag, g_strjoinv(" or ", (char **)choices), word);
}

static void check_options(struct path_files *files)
{
    files->images_kind = (enum images_kind)choose(
        "--images-as", files->images_as, (const char *[]){"true", "projected", "merged", NULL});
    files->style.is_z_up = choose("--up", files->up, (const char *[]){"y", "z", NULL});
    if (files->images_as && !files->images)
        options_refuse("--images-as needs --images OUT.obj");
    if (files->traced_rays && !files->rays)
        options_refuse("--traced needs --rays-obj OUT.obj");
    options_require_range("--merge-within", files->merge_m, 0.001, 1000);
    options_require_range("--dot", files->style.dot_m, 0, 1000);
    options_require_range("--thickness", files->style.thickness_m, 0, 1000);
    options_require_range("--range", files->style.range_db, 0, 300);
    options_require_range("--bounces", files->bounces, 1, LIMIT_BOUNCES);
    options_require_range("--traced", files->traced_rays, 0,
                          floor(LIMIT_DRAWN_LEGS / (files->bounces + 1.0)));
}

void path_files_parse_options(struct path_files *files, struct scene *scene,
                              const struct usage *usage, const GOptionEntry *own, int *argc,
                              char ***argv)
{
    *files = (struct path_files){.merge_m = 1, .bounces = 5};
    const GOptionEntry entries[] = {
        OPTION("csv", 0, FILENAME, &files->csv, "OUT.csv", "Write a row for each path"),
        OPTION("echogram", 0, FILENAME, &files->echogram, "OUT.csv",
               "Write the energy of each millisecond by band, tail included"),
        OPTION("images", 0, FILENAME, &files->images, "OUT.obj",
               "Draw the image sources, coloured by level"),
        OPTION("images-as", 0, FILENAME, &files->images_as, "HOW",
               "true (the default), projected (on the walls) or merged"),
        OPTION("merge-within", 0, DOUBLE, &files->merge_m, "M", "How near merged images are (1)"),
        OPTION("dot", 0, DOUBLE, &files->style.dot_m, "M", "An image's width (by the room's size)"),
        OPTION("rays-obj", 0, FILENAME, &files->rays, "OUT.obj", "Draw the paths as lines"),
        OPTION("traced", 0, INT, &files->traced_rays, "N",
               "Draw N traced rays of each source instead"),
        OPTION("bounces", 0, INT, &files->bounces, "N", "How often a drawn ray is reflected (5)"),
        OPTION("thickness", 0, DOUBLE, &files->style.thickness_m, "M",
               "Make lines rods, which show in a render"),
        OPTION("range", 0, DOUBLE, &files->style.range_db, "DB",
               "From red to blue (to the weakest, within 60)"),
        OPTION("up", 0, FILENAME, &files->up, "y|z",
               "The up axis of drawings (y, as Blender's importer expects)"),
        {0},
    };
    scene_parse_options(scene, usage, own, entries, argc, argv);
    check_options(files);
    static struct conditions any;
    any = conditions_flat(CONDITIONS_DEFAULT_SOURCE_DB, -INFINITY);
    scene->config.conditions = files->echogram ? &any : NULL;
    scene->config.paths_only = !files->echogram;
    scene->config.is_still = true;
}

bool path_files_are_wanted(const struct path_files *files)
{
    return files->images || files->rays || files->csv || files->echogram;
}

static bool write_images(const struct path_files *files, const arrivals_list *pairs,
                         struct error *error)
{
    struct drawing drawing = {0};
    struct drawing_style style = files->style;
    array_each (pair, *pairs) {
        images_draw(&drawing, pair, files->images_kind, files->merge_m);
        double room_m = 2 * vec3_length(pair->solution->acoustics->geometry->half_size_m);
        /* True images spread over several rooms, and are looked at from further away. */
        double share = DOT_SHARE_OF_ROOM * (files->images_kind == IMAGES_PROJECTED ? 1 : 3);
        if (!style.dot_m)
            style.dot_m = fmax(share * room_m, SMALLEST_DOT_M);
    }
    return drawing_save(&drawing, &style, files->images, error);
}

static bool write_rays(const struct path_files *files, struct modeler *modeler,
                       const arrivals_list *pairs, struct error *error)
{
    g_autoptr(GHashTable) sources = g_hash_table_new(g_str_hash, g_str_equal);
    array_each (pair, *pairs)
        g_hash_table_add(sources, pair->solution->source);
    if ((double)g_hash_table_size(sources) * files->traced_rays * (files->bounces + 1) >
        LIMIT_DRAWN_LEGS)
        return FAIL(error, "that is more than %d lines; lower --traced, or choose a --pair",
                    LIMIT_DRAWN_LEGS);
    struct drawing drawing = {0};
    array_each (pair, *pairs) {
        if (!files->traced_rays)
            lines_draw_paths(&drawing, pair);
        else if (g_hash_table_remove(sources, pair->solution->source))
            lines_draw_rays(&drawing, modeler, pair->solution->source, (size_t)files->traced_rays,
                            files->bounces);
    }
    return drawing_save(&drawing, &files->style, files->rays, error);
}

static bool write_table(const char *path, char *(*make)(const arrivals_list *),
                        const arrivals_list *pairs, struct error *error)
{
    g_autofree char *text = path ? make(pairs) : NULL;
    return !path || output_file_save(path, text, error);
}

bool path_files_write(const struct path_files *files, struct modeler *modeler,
                      const struct modeler_news *news, struct error *error)
{
    arrivals_list pairs = {0};
    array_each (solution, news->solutions) {
        quat source, listener = QUAT_IDENTITY;
        modeler_get_orientations(modeler, (*solution)->pair, &source, &listener);
        array_push(pairs, arrivals_of(*solution, listener));
    }
    bool written = (!files->rays || write_rays(files, modeler, &pairs, error)) &&
                   (!files->images || write_images(files, &pairs, error)) &&
                   write_table(files->csv, tables_of_paths, &pairs, error) &&
                   write_table(files->echogram, tables_of_echograms, &pairs, error);
    array_each (pair, pairs)
        array_free(pair->list);
    array_free(pairs);
    return written;
}

void path_files_clear(struct path_files *files)
{
    g_free(files->images);
    g_free(files->rays);
    g_free(files->csv);
    g_free(files->echogram);
    g_free(files->images_as);
    g_free(files->up);
}
