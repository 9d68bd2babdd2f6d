#include "modeler/geometry/mesh.h"

#include "common/shared.h"

static void clear(void *object)
{
    struct mesh *mesh = object;
    g_hash_table_unref(mesh->material_places);
    array_each (marker, mesh->markers) {
        g_free((*marker)->name);
        g_free(*marker);
    }
    array_free(mesh->markers);
    array_free(mesh->materials);
    array_free(mesh->triangles);
}

struct mesh *mesh_create(void)
{
    struct mesh *mesh = shared_create(sizeof *mesh, clear);
    mesh->material_places = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    mesh->unit_m = 1;
    return mesh;
}

uint32_t mesh_material(struct mesh *mesh, const char *name)
{
    void *place;
    if (g_hash_table_lookup_extended(mesh->material_places, name, NULL, &place))
        return GPOINTER_TO_UINT(place);
    char *kept = g_strdup(name);
    g_hash_table_insert(mesh->material_places, kept, GSIZE_TO_POINTER(mesh->materials.count));
    array_push(mesh->materials, kept);
    return (uint32_t)mesh->materials.count - 1;
}

bool mesh_names_door(const char *name)
{
    return !g_ascii_strncasecmp(name, "door", strlen("door")) ||
           !g_ascii_strncasecmp(name, "portal", strlen("portal"));
}

char *mesh_door_name(const char *material)
{
    if (!mesh_names_door(material))
        return NULL;
    char *name = g_strndup(material, strcspn(material, ":"));
    for (char *c = name; *c; c++) {
        if (*c == ' ' || *c == '/' || g_ascii_iscntrl(*c))
            *c = '_';
    }
    return name;
}

const char *mesh_door_material(const char *material)
{
    const char *colon = strchr(material, ':');
    return colon && colon[1] ? colon + 1 : NULL;
}
