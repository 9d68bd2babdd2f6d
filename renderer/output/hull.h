/* The convex hull of a few distinct unit vectors. */
#ifndef CAVEA_RENDERER_OUTPUT_HULL_H
#define CAVEA_RENDERER_OUTPUT_HULL_H

#include <stdint.h>

#include "common/array.h"
#include "common/vec3.h"

enum { HULL_MOST_POINTS = 256 };

/* Points on one circle make one face, so that no diagonal is preferred. */
struct hull_face {
    vec3 normal;
    double height; /* above the origin; negative when that is outside */
    int count;
    uint8_t corners[HULL_MOST_POINTS]; /* in order round the face */
};

typedef ARRAY(struct hull_face) hull_faces;

/* Replaces what `faces` held. Points that all lie in one plane give both of its sides. */
void hull_find(const vec3 *points, int count, hull_faces *faces);

#endif
