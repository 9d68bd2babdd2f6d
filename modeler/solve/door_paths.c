#include "modeler/solve/door_paths.h"

enum { MOST_DOORS_A_LEG = 64 };

void door_paths_cross(struct door_events *events, const struct acoustics *acoustics, vec3 from,
                      vec3 to, double gain[BANDS])
{
    vec3 inset = vec3_scale(vec3_unit(vec3_sub(to, from)), GEOMETRY_TOUCH_M);
    uint32_t doors[MOST_DOORS_A_LEG];
    size_t count = geometry_doors_between(acoustics->geometry, vec3_add(from, inset),
                                          vec3_sub(to, inset), doors, MOST_DOORS_A_LEG);
    for (size_t k = 0; k < count; k++) {
        events->crossed++;
        events->shut += acoustics->door_open[doors[k]] == 0;
        for (int band = 0; band < BANDS; band++)
            gain[band] *= sqrt(acoustics_door_passes(acoustics, doors[k], band));
    }
}

void door_paths_mirror(struct door_events *events, const struct acoustics *acoustics,
                       uint32_t reflector, vec3 point, double gain[BANDS])
{
    const struct facet *facet = geometry_facet_at(acoustics->geometry, reflector, point);
    if (!facet || !facet->door)
        return;
    events->mirrored++;
    for (int band = 0; band < BANDS; band++)
        gain[band] *= sqrt(1 - acoustics->door_open[facet->door - 1]);
}

bool door_paths_follow(struct door_events *events, const struct acoustics *acoustics,
                       const vec3 *points, const uint32_t *reflectors, int order,
                       double gain[BANDS])
{
    if (!acoustics->geometry->doors.count)
        return true;
    double kept[BANDS], most = 0;
    bands_from_list(&(double){1}, 1, kept);
    for (int k = 0; k <= order; k++) {
        door_paths_cross(events, acoustics, points[k], points[k + 1], kept);
        if (k < order)
            door_paths_mirror(events, acoustics, reflectors[k], points[k + 1], kept);
    }
    for (int band = 0; band < BANDS; band++) {
        gain[band] *= kept[band];
        most = fmax(most, kept[band]);
    }
    return most > 0;
}
