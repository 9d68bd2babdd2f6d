#include "modeler/geometry/import.h"

#include <assimp/cimport.h>

#include "common/file_name.h"
#include "common/shared.h"
#include "common/text.h"
#include "modeler/geometry/assimp_files.h"
#include "modeler/geometry/assimp_scene.h"
#include "modeler/geometry/mesh_answer.h"
#include "modeler/geometry/obj.h"
#include "modeler/geometry/ply.h"
#include "modeler/geometry/recentre.h"
#include "modeler/geometry/room_file.h"

static const struct format {
    const char *ending;
    enum declaration declaration;
    bool has_layers; /* which Assimp gives as the names of nodes */
    bool (*read)(const char *path, struct mesh *mesh, struct error *error); /* NULL for Assimp */
} formats[] = {
    {".obj", .read = obj_read},
    {".stl", DECLARES_NOTHING, true},
    {".ply", .read = ply_read},
    {".dxf", DECLARES_NOTHING_BUT_IS_TURNED, true},
    {".3ds", DECLARES_NOTHING_BUT_IS_TURNED},
    {".dae", DECLARES_IN_ROOT_NODE},
    {".fbx", DECLARES_IN_METADATA},
    {".gltf", DECLARES_Y_UP},
    {".glb", DECLARES_Y_UP},
    {".room", .read = room_file_read},
};

static const struct format *format_of(const char *path)
{
    for (size_t k = 0; k < G_N_ELEMENTS(formats); k++) {
        if (file_name_ends_in(path, formats[k].ending))
            return &formats[k];
    }
    return NULL;
}

bool import_knows(const char *path)
{
    return format_of(path) != NULL;
}

static bool read_through_assimp(const char *path, const char *root, FILE *answer,
                                struct error *error)
{
    const struct format *format = format_of(path);
    struct mesh *mesh = mesh_create();
    vec3 offset = {0};
    GString *moved = recentre_file(path, &offset);
    const struct aiScene *scene =
        moved ? aiImportFileFromMemory(moved->str, (unsigned)moved->len, 0, format->ending + 1)
              : assimp_files_import(path, root[0] ? root : NULL, error);
    if (!scene)
        return moved && FAIL(error, "%.300s", aiGetErrorString());
    if (scene->mRootNode &&
        !assimp_scene_read(scene, format->declaration, format->has_layers, offset, mesh, error))
        return false;
    mesh_answer_write(mesh, answer);
    return true;
}

ISOLATED(read_through_assimp)

static bool read_isolated(const char *path, const char *root, struct mesh *mesh,
                          struct error *error)
{
    struct isolated_answer answer;
    bool read = isolation_read("read_through_assimp", path, root ? root : "", &answer, error) &&
                mesh_answer_read(&answer, mesh, error);
    g_free(answer.bytes);
    return read || FAIL_WITHIN(error, "cannot read the mesh '%s': ", path);
}

struct mesh *import_mesh(const char *path, struct error *error)
{
    return import_mesh_within(path, NULL, error);
}

struct mesh *import_mesh_within(const char *path, const char *root, struct error *error)
{
    const struct format *format = format_of(path);
    if (!format) {
        error_write(error,
                    "'%s' is not a mesh of a known kind; export it as OBJ, glTF, FBX, "
                    "COLLADA, STL, PLY, DXF or 3DS",
                    path);
        return NULL;
    }
    struct mesh *mesh = mesh_create();
    bool read =
        file_check_readable(path, error) &&
        (format->read ? format->read(path, mesh, error) : read_isolated(path, root, mesh, error));
    if (read &&
        (mesh->triangles.count || FAIL(error, "cannot read the mesh '%s': it has no faces", path)))
        return mesh;
    shared_drop(mesh);
    return NULL;
}
