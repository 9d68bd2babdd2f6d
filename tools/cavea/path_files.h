/* The drawings and tables that `cavea paths` writes. */
#ifndef CAVEA_TOOLS_CAVEA_PATH_FILES_H
#define CAVEA_TOOLS_CAVEA_PATH_FILES_H

#include "tools/cavea/scene.h"
#include "tools/export/images.h"

struct path_files {
    char *images, *rays, *csv, *echogram; /* NULL when not wanted */
    char *images_as, *up;
    enum images_kind images_kind;
    double merge_m;
    int traced_rays, bounces;
    struct drawing_style style;
};

/* Parses these options, the scene's and `own`, and has the scene solved as far as they need. */
void path_files_parse_options(struct path_files *files, struct scene *scene,
                              const struct usage *usage, const GOptionEntry *own, int *argc,
                              char ***argv);

bool path_files_are_wanted(const struct path_files *files);

/* Of these solutions of a settled modeler. */
bool path_files_write(const struct path_files *files, struct modeler *modeler,
                      const struct modeler_news *news, struct error *error);

void path_files_clear(struct path_files *files);

#endif
