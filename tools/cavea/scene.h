/* The SCENE operand, and the options that every command with one shares. */
#ifndef CAVEA_TOOLS_CAVEA_SCENE_H
#define CAVEA_TOOLS_CAVEA_SCENE_H

#include "common/options.h"
#include "modeler/modeler.h"
#include "protocol/script.h"

/* Starts zeroed. */
struct scene {
    char *source, *listener, *materials, *order, *audio;
    char *speakers; /* for the commands that make sound */
    char **extra_lines;
    struct modeler_config config;

    const char *path;
    struct script script;
    bool is_quiet; /* its warnings are shown elsewhere */
};

/* As options_parse, with the scene's options after the command's own. */
void scene_parse_options(struct scene *scene, const struct usage *usage, const GOptionEntry *own,
                         const GOptionEntry *more, int *argc, char ***argv);

/* Reads a scene file or a bare mesh into the script, and then the options. */
bool scene_load(struct scene *scene, const char *path, struct error *error);

void scene_clear(struct scene *scene);

bool scene_require_source(const struct scene *scene, struct error *error);

/* A source and a listener: at time 0, or ever. */
bool scene_require_pair(const struct scene *scene, struct error *error);
bool scene_require_pair_at_any_time(const struct scene *scene, struct error *error);
bool scene_has_sound(const struct scene *scene, bool live);

/* The script's names for "SOURCE,LISTENER", or the first of each for NULL. */
bool scene_choose_pair(const struct scene *scene, const char *wanted, const char **source,
                       const char **listener, struct error *error);

/* Tries the sound files and HRTFs, so that an error can name its line. */
bool scene_check_renderer_files(const struct scene *scene, bool sounds_too, struct error *error);

/* A new modeler that holds the scene as it is at time 0, unsolved; or NULL. */
struct modeler *scene_model(const struct scene *scene, struct error *error);

/* The same into a modeler of the caller's, and with no warnings. */
bool scene_fill(const struct scene *scene, struct modeler *modeler, struct error *error);

/* What `cavea check` would warn of. Release an inspection with shared_drop. */
struct inspection *scene_inspect(const struct scene *scene, struct modeler *modeler);

/* Both log that, and the blind doors, which `cavea check` lists apart. */
struct inspection *scene_inspect_aloud(const struct scene *scene, struct modeler *modeler);
void scene_warn(const struct scene *scene, struct modeler *modeler);

/* For a settled modeler: an order out of reach, or a listener that hears nothing. */
void scene_warn_of_results(const struct scene *scene, struct modeler *modeler);

#endif
