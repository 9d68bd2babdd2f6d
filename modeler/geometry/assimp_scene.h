/* From the tree of objects that Assimp has read to a mesh, with its unit and up axis. */
#ifndef CAVEA_MODELER_GEOMETRY_ASSIMP_SCENE_H
#define CAVEA_MODELER_GEOMETRY_ASSIMP_SCENE_H

#include <assimp/scene.h>

#include "common/error.h"
#include "modeler/geometry/mesh.h"

/* Where a format says its unit and up axis. */
enum declaration {
    DECLARES_NOTHING,
    DECLARES_NOTHING_BUT_IS_TURNED, /* Assimp turns and scales the root node on its own */
    DECLARES_IN_ROOT_NODE,
    DECLARES_IN_METADATA,
    DECLARES_Y_UP,
};

/* The scene has a root node. `offset` is added to every point, in the file's unit. */
bool assimp_scene_read(const struct aiScene *scene, enum declaration declaration, bool has_layers,
                       vec3 offset, struct mesh *mesh, struct error *error);

#endif
