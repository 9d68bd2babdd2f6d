/* Says what a file is, when it was given as a scene and is something else. */
#ifndef CAVEA_TOOLS_CAVEA_MISFIT_H
#define CAVEA_TOOLS_CAVEA_MISFIT_H

#include "common/error.h"

/* Adds to the error of a file in which not one line was a message. Returns false. */
bool misfit_explain(const char *path, struct error *error);

#endif
