/* A room's triangles as they were given. Shared, and unchanged once complete. */
#ifndef CAVEA_MODELER_GEOMETRY_MESH_H
#define CAVEA_MODELER_GEOMETRY_MESH_H

#include <stdint.h>

#include "common/array.h"
#include "common/vec3.h"

#define MESH_NO_MATERIAL "default"

struct triangle {
    vec3 corner[3];
    uint32_t material;
};

/* An object that stands for a source or a listener, at the middle of its box. It is no wall. */
struct marker {
    char *name;
    bool is_source, is_placed;
    vec3 low, high;
    bool is_fallback; /* only for a scene that has no source, or no listener, of its own */
};

struct mesh {
    ARRAY(struct triangle) triangles;
    ARRAY(char *) materials;
    ARRAY(struct marker *) markers;
    GHashTable *material_places;
    double unit_m; /* as its file declares */
    bool y_up;
};

/* Release it with shared_drop. */
struct mesh *mesh_create(void);

/* The place of the name among the mesh's materials, added if new. */
uint32_t mesh_material(struct mesh *mesh, const char *name);

/* A material named door... or portal... makes its faces a door, and DOOR:MATERIAL names both. */
bool mesh_names_door(const char *name);

/* Fit for an address, and to be freed; NULL for a wall's material. */
char *mesh_door_name(const char *material);

/* Within such a name; NULL when it gives no material but itself. */
const char *mesh_door_material(const char *material);

#endif
