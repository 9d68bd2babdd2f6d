/* Paths and traced rays as lines. */
#ifndef CAVEA_TOOLS_EXPORT_LINES_H
#define CAVEA_TOOLS_EXPORT_LINES_H

#include "modeler/modeler.h"
#include "tools/export/arrivals.h"
#include "tools/export/drawing.h"

/* An object for each order. A path has the colour of its level at the listener. */
void lines_draw_paths(struct drawing *drawing, const struct arrivals *arrivals);

/* A ray's colour is the share of its energy that is left. Those that escape the room are an object
 * of their own, as they show where it leaks. */
void lines_draw_rays(struct drawing *drawing, struct modeler *modeler, const char *source,
                     size_t rays, int bounces);

#endif
