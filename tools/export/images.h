/* Image sources as dots. */
#ifndef CAVEA_TOOLS_EXPORT_IMAGES_H
#define CAVEA_TOOLS_EXPORT_IMAGES_H

#include "tools/export/arrivals.h"
#include "tools/export/drawing.h"

enum images_kind {
    IMAGES_TRUE,
    IMAGES_PROJECTED, /* at the last point before the listener */
    IMAGES_MERGED,    /* each joins the strongest within `merge_m`, and adds its energy */
};

/* An object for each order. */
void images_draw(struct drawing *drawing, const struct arrivals *arrivals, enum images_kind kind,
                 double merge_m);

#endif
