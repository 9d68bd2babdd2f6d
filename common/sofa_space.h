/* SOFA's coordinates in cavea's axes. Its x is the front, its y the left and its z up. */
#ifndef CAVEA_COMMON_SOFA_SPACE_H
#define CAVEA_COMMON_SOFA_SPACE_H

#include <string.h>

#include "common/bearing.h"
#include "common/error.h"
#include "common/rotation.h"

/* Three numbers as a file has them: x, y and z, or azimuth and elevation in degrees and a radius.
 */
struct sofa_triplet {
    double values[3];
    bool is_spherical;
};

/* Only angles are checked: files spell the metre in many ways, and directions need no scale. */
static inline bool sofa_check_units(const char *variable, const char *units, struct error *error)
{
    return !strcasestr(units, "rad") ||
           FAIL(error, "its %s is in '%.60s'; SOFA's angles are in degrees", variable, units);
}

static inline vec3 sofa_position_m(struct sofa_triplet triplet)
{
    const double *p = triplet.values;
    if (!triplet.is_spherical)
        return (vec3){-p[1], p[0], p[2]};
    return vec3_scale(bearing_direction(p[0], p[1]), p[2]);
}

/* For what is wanted for its direction, where some files leave the radius out. */
static inline vec3 sofa_pointer(struct sofa_triplet triplet)
{
    if (triplet.is_spherical && !(triplet.values[2] > 0))
        triplet.values[2] = 1;
    return sofa_position_m(triplet);
}

/* Up has the view's type of coordinates. Many files that give the view in angles leave up as
 * 0 0 1, which would lay the head on its side. Without a view nothing is turned. */
static inline quat sofa_orientation(struct sofa_triplet view, struct sofa_triplet up)
{
    up.is_spherical = view.is_spherical;
    vec3 front = sofa_pointer(view), top = sofa_pointer(up);
    bool is_left_as_default = up.values[0] == 0 && up.values[1] == 0 && up.is_spherical;
    if (!(vec3_length(vec3_cross(front, top)) > 1e-6) ||
        (is_left_as_default && fabs(front.z) < 1e-6))
        top = (vec3){0, 0, 1};
    double area = vec3_length(vec3_cross(front, top));
    return area > 1e-6 && isfinite(area) ? quat_from_axes(front, top) : QUAT_IDENTITY;
}

#endif
