/* An OBJ file of dots and lines, whose vertices are coloured by level. */
#ifndef CAVEA_TOOLS_EXPORT_DRAWING_H
#define CAVEA_TOOLS_EXPORT_DRAWING_H

#include "common/array.h"
#include "common/error.h"
#include "common/vec3.h"

struct drawing_style {
    bool is_z_up;       /* otherwise y is up, as OBJ importers assume */
    double dot_m;       /* a dot's width */
    double thickness_m; /* of lines; at 0 they are bare edges */
    double range_db;    /* from red to blue; 0 for down to the weakest, within 60 dB */
};

/* Starts zeroed. Colours depend on all of it, so nothing is written before the end. */
struct drawing {
    ARRAY(struct drawing_point) points;
    ARRAY(char *) objects;
};

struct drawing_point {
    vec3 at_m;
    double energy;
    enum drawing_role { DRAWING_DOT, DRAWING_LINE_START, DRAWING_LINE_TO } role;
    size_t object;
};

/* What is added from now on is one object. One that stays empty is left out. */
void drawing_begin_object(struct drawing *drawing, const char *format, ...) G_GNUC_PRINTF(2, 3);

void drawing_add(struct drawing *drawing, enum drawing_role role, vec3 at_m, double energy);

/* Empties the drawing, and tells the user what the colours mean. */
bool drawing_save(struct drawing *drawing, const struct drawing_style *style, const char *path,
                  struct error *error);

#endif
