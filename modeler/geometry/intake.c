#include "modeler/geometry/intake.h"

#include "common/limits.h"
#include "modeler/geometry/triangulate.h"

bool intake_check_point(vec3 point, struct error *error)
{
    return vec3_length(point) <= LIMIT_COORDINATE_M ||
           FAIL(error, "the vertex %g %g %g is not finite, or beyond %d", point.x, point.y, point.z,
                LIMIT_COORDINATE_M);
}

static char *tidy_name(const char *name)
{
    char *text = g_utf8_validate(name, -1, NULL)
                     ? g_strdup(name)
                     : g_convert(name, -1, "UTF-8", "LATIN1", NULL, NULL, NULL);
    if (strlen(text) > LIMIT_NAME_BYTES)
        *g_utf8_find_prev_char(text, text + LIMIT_NAME_BYTES + 1) = '\0';
    return g_strstrip(text);
}

uint32_t intake_material(struct mesh *mesh, const char *name)
{
    g_autofree char *text = tidy_name(name);
    /* A model with a layer for each of its faces has no materials worth the name. */
    bool is_one_more = mesh->materials.count + 1 >= LIMIT_MATERIALS &&
                       !g_hash_table_contains(mesh->material_places, text);
    return mesh_material(mesh, text[0] && !is_one_more ? text : MESH_NO_MATERIAL);
}

uint32_t intake_part_material(struct mesh *mesh, const char *object, const char *name)
{
    if (!object || !mesh_names_door(object))
        return intake_material(mesh, name);
    g_autofree char *door = g_strdelimit(tidy_name(object), ":", '_'), *leaf = tidy_name(name);
    g_autofree char *both = g_strconcat(door, ":", leaf, NULL);
    return intake_material(mesh, leaf[0] && !g_str_equal(object, name) ? both : door);
}

static bool has_word(const char *name, const char *word)
{
    for (const char *at = name; (at = strcasestr(at, word)); at++) {
        if (at == name || !g_ascii_isalpha(at[-1]))
            return true;
    }
    return false;
}

bool intake_marker(struct mesh *mesh, const char *object, struct marker **marker,
                   struct error *error)
{
    *marker = NULL;
    bool is_source = has_word(object, "source");
    if (!is_source && !has_word(object, "listener"))
        return true;
    g_autofree char *name = tidy_name(object);
    for (char *c = name; *c; c++) {
        if (*c == ' ' || *c == '/' || g_ascii_iscntrl(*c))
            *c = '_';
    }
    array_each (known, mesh->markers) {
        if (g_str_equal((*known)->name, name))
            *marker = *known;
    }
    if (*marker)
        return true;
    if (mesh->markers.count >= LIMIT_SOURCES + LIMIT_LISTENERS)
        return FAIL(error, "more than the limit of %d objects named source or listener",
                    LIMIT_SOURCES + LIMIT_LISTENERS);
    *marker = g_new(struct marker, 1);
    **marker = (struct marker){g_steal_pointer(&name), is_source};
    array_push(mesh->markers, *marker);
    return true;
}

void marker_include(struct marker *marker, vec3 point)
{
    marker->low = marker->is_placed ? vec3_min(marker->low, point) : point;
    marker->high = marker->is_placed ? vec3_max(marker->high, point) : point;
    marker->is_placed = true;
}

bool intake_face(struct mesh *mesh, struct marker *marker, const vec3 *corners, size_t count,
                 uint32_t material, struct error *error)
{
    if (count > LIMIT_POLYGON_CORNERS)
        return FAIL(error, "a face has more than the limit of %d corners", LIMIT_POLYGON_CORNERS);
    for (size_t k = 0; k < count; k++) {
        if (!intake_check_point(corners[k], error))
            return false;
        if (marker)
            marker_include(marker, corners[k]);
    }
    if (!marker)
        triangulate_into(mesh, corners, count, material);
    return mesh->triangles.count <= LIMIT_TRIANGLES ||
           FAIL(error, "more than the limit of %d triangles", LIMIT_TRIANGLES);
}
