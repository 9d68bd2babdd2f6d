/* A room as it is drawn: few enough triangles, each of which knows the side that faces the air. */
#ifndef CAVEA_TOOLS_REPORT_SKETCH_H
#define CAVEA_TOOLS_REPORT_SKETCH_H

#include "modeler/scene/acoustics.h"

enum { SKETCH_MOST_TRIANGLES = 50000 };

/* A door that is more open than this is drawn as an opening. */
#define SKETCH_OPEN_SHARE 0.5

/* As raster.js reads it. */
struct sketch_triangle {
    int16_t corners[3][3]; /* in steps from the geometry's origin; anticlockwise from the air */
    int16_t material;
    int16_t two_sided;
};

typedef ARRAY(struct sketch_triangle) sketch_triangle_list;

struct sketch {
    sketch_triangle_list triangles;
    sketch_triangle_list openings; /* the open doors, which are not among the triangles */
    double step_m;
    bool simplified;
};

/* `inside_m` are one or more points of the world that lie in the room's air. */
struct sketch sketch_create(const struct acoustics *acoustics, const vec3 *inside_m, size_t count);
void sketch_clear(struct sketch *sketch);

#endif
