/* Starts each daemon with the flags that a live job and its scene call for. */
#ifndef CAVEA_TOOLS_CAVEA_LIVE_DAEMONS_H
#define CAVEA_TOOLS_CAVEA_LIVE_DAEMONS_H

#include "tools/cavea/child.h"
#include "tools/cavea/live.h"

bool live_start_renderer(struct child *renderer, const struct live_job *job,
                         const struct scene *scene, struct error *error);
bool live_start_modeler(struct child *modeler, const struct child *renderer,
                        const struct live_job *job, const struct scene *scene, struct error *error);

#endif
