/* Materials as JSON, with all ten bands filled in as the modeler would fill them. */
#ifndef CAVEA_TOOLS_CAVEA_MATERIAL_JSON_H
#define CAVEA_TOOLS_CAVEA_MATERIAL_JSON_H

#include "common/error.h"

/* Prints those of the file, or for NULL those that come with cavea, that mention the word. */
bool material_json_print(const char *path, const char *word, struct error *error);

#endif
