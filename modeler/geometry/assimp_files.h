/* The files that Assimp may open for a mesh, which may refer to others, as glTF does to its
 * buffers. */
#ifndef CAVEA_MODELER_GEOMETRY_ASSIMP_FILES_H
#define CAVEA_MODELER_GEOMETRY_ASSIMP_FILES_H

#include <assimp/scene.h>

#include "common/error.h"

/* Opens regular files alone. If the mesh is below `root`, which may be NULL, so must they be.
 * Release the scene with aiReleaseImport. */
const struct aiScene *assimp_files_import(const char *path, const char *root, struct error *error);

#endif
