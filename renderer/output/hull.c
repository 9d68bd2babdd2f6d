#include "renderer/output/hull.h"

#define IN_PLANE 1e-9

static void sort_corners(struct hull_face *face, const vec3 *points)
{
    vec3 u, v;
    vec3_frame(face->normal, &u, &v);
    double angles[HULL_MOST_POINTS];
    for (int k = 0; k < face->count; k++) {
        uint8_t corner = face->corners[k];
        double angle = atan2(vec3_dot(points[corner], v), vec3_dot(points[corner], u));
        int at = k;
        for (; at > 0 && angles[at - 1] > angle; at--) {
            angles[at] = angles[at - 1];
            face->corners[at] = face->corners[at - 1];
        }
        angles[at] = angle;
        face->corners[at] = corner;
    }
}

/* A face is taken only from its first three corners, and so only once. */
static void try_plane(const vec3 *points, int count, int a, int b, int c, hull_faces *faces)
{
    struct hull_face face;
    face.normal =
        vec3_unit(vec3_cross(vec3_sub(points[b], points[a]), vec3_sub(points[c], points[a])));
    face.height = vec3_dot(face.normal, points[a]);
    face.count = 0;
    bool any_above = false, any_below = false;
    for (int k = 0; k < count; k++) {
        bool is_own = k == a || k == b || k == c;
        double offset = is_own ? 0 : vec3_dot(face.normal, points[k]) - face.height;
        any_above |= offset > IN_PLANE;
        any_below |= offset < -IN_PLANE;
        bool is_corner = fabs(offset) <= IN_PLANE;
        if ((any_above && any_below) || (is_corner && !is_own && k < c))
            return;
        if (is_corner)
            face.corners[face.count++] = (uint8_t)k;
    }
    sort_corners(&face, points);
    if (!any_above)
        array_push(*faces, face);
    face.normal = vec3_scale(face.normal, -1);
    face.height = -face.height;
    if (!any_below)
        array_push(*faces, face);
}

/* Most planes are ruled out by their first few points, and trying all has no special cases. */
void hull_find(const vec3 *points, int count, hull_faces *faces)
{
    faces->count = 0;
    for (int a = 0; a < count; a++) {
        for (int b = a + 1; b < count; b++) {
            for (int c = b + 1; c < count; c++)
                try_plane(points, count, a, b, c, faces);
        }
    }
}
