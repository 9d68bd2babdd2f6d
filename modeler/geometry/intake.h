/* What the readers of mesh files share: limits, names, and objects that mark places. */
#ifndef CAVEA_MODELER_GEOMETRY_INTAKE_H
#define CAVEA_MODELER_GEOMETRY_INTAKE_H

#include "common/error.h"
#include "modeler/geometry/mesh.h"

bool intake_check_point(vec3 point, struct error *error);

/* Takes a name in any encoding and of any length. An empty one is no material. */
uint32_t intake_material(struct mesh *mesh, const char *name);

/* The same for a face of this object, which may be a door. */
uint32_t intake_part_material(struct mesh *mesh, const char *object, const char *name);

/* Sets `marker` when a word of the object's name starts with "source" or "listener". */
bool intake_marker(struct mesh *mesh, const char *object, struct marker **marker,
                   struct error *error);

void marker_include(struct marker *marker, vec3 point);

/* Adds a polygon to the marker if there is one, or else to the room. */
bool intake_face(struct mesh *mesh, struct marker *marker, const vec3 *corners, size_t count,
                 uint32_t material, struct error *error);

#endif
