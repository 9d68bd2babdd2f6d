/* What doors do to a path. They hide nothing from beams or proofs, whatever their state. */
#ifndef CAVEA_MODELER_SOLVE_DOOR_PATHS_H
#define CAVEA_MODELER_SOLVE_DOOR_PATHS_H

#include "modeler/scene/acoustics.h"

/* Starts zeroed. */
struct door_events {
    uint16_t crossed, mirrored; /* how many doors the path went through, and came off */
    uint16_t shut;              /* of those crossed, how many were not open at all */
};

/* Each multiplies a path's amplitudes. Points are in the geometry's coordinates; a door in which
 * one end of a leg lies is not crossed. */
void door_paths_cross(struct door_events *events, const struct acoustics *acoustics, vec3 from,
                      vec3 to, double gain[BANDS]);
void door_paths_mirror(struct door_events *events, const struct acoustics *acoustics,
                       uint32_t reflector, vec3 point, double gain[BANDS]);

/* Both, for a source, `order` reflections and a listener. False when the doors leave nothing. */
bool door_paths_follow(struct door_events *events, const struct acoustics *acoustics,
                       const vec3 *points, const uint32_t *reflectors, int order,
                       double gain[BANDS]);

#endif
