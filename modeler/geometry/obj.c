#include "modeler/geometry/obj.h"

#include "common/text.h"
#include "modeler/geometry/intake.h"

struct obj {
    struct mesh *mesh;
    ARRAY(vec3) vertices, corners;
    GString *continued; /* lines that ended in a backslash */
    uint32_t material;
    bool has_material, material_is_due;
    char *layer;
    char *object, *group;
    struct marker *object_marker, *marker; /* by the last `o`, and by that or the last `g` */
};

static bool read_vertex(struct obj *obj, char *rest, struct error *error)
{
    double xyz[3];
    char *state = NULL;
    for (int k = 0; k < 3; k++) {
        const char *word = strtok_r(k ? NULL : rest, TEXT_BLANKS, &state);
        if (!word)
            return FAIL(error, "a vertex needs three numbers");
        if (!text_parse_number(word, true, &xyz[k], error))
            return false;
    }
    array_push(obj->vertices, vec3_from(xyz));
    if (obj->object_marker)
        marker_include(obj->object_marker, vec3_from(xyz));
    return intake_check_point(vec3_from(xyz), error);
}

static bool read_face(struct obj *obj, char *rest, struct error *error)
{
    char *state = NULL, *end;
    long long known = (long long)obj->vertices.count;
    obj->corners.count = 0;
    for (const char *word = strtok_r(rest, TEXT_BLANKS, &state); word && word[0] != '#';
         word = strtok_r(NULL, TEXT_BLANKS, &state)) {
        long long number = strtoll(word, &end, 10);
        if ((*end && *end != '/') || !number || number > known || number < -known)
            return FAIL(error, "the face uses vertex '%.40s', but there are %lld so far", word,
                        known);
        array_push(obj->corners, obj->vertices.items[number > 0 ? number - 1 : known + number]);
    }
    if (obj->material_is_due && !obj->marker) {
        bool is_door = obj->object && mesh_names_door(obj->object);
        obj->material =
            intake_part_material(obj->mesh, is_door ? obj->object : obj->group, obj->layer);
        obj->material_is_due = false;
    }
    return intake_face(obj->mesh, obj->marker, obj->corners.items, obj->corners.count,
                       obj->material, error);
}

/* Until a file names a material, its objects and groups stand in for them. */
static void name_layer(struct obj *obj, const char *name)
{
    g_free(obj->layer);
    obj->layer = g_strdup(name);
    obj->material_is_due = true;
}

static bool begin_part(struct obj *obj, const char *name, bool is_object, struct error *error)
{
    struct marker *marker = NULL;
    if ((is_object || !obj->object_marker) && !intake_marker(obj->mesh, name, &marker, error))
        return false;
    obj->object_marker = is_object ? marker : obj->object_marker;
    obj->marker = obj->object_marker ? obj->object_marker : marker;
    g_free(obj->group);
    obj->group = g_strdup(name);
    if (is_object) {
        g_free(obj->object);
        obj->object = g_strdup(name);
    }
    obj->material_is_due = true;
    if (!obj->has_material)
        name_layer(obj, name);
    return true;
}

static bool take_statement(struct obj *obj, char *line, struct error *error)
{
    line += strspn(line, TEXT_BLANKS);
    char *rest = line + strcspn(line, TEXT_BLANKS);
    if (*rest)
        *rest++ = '\0';
    if (!g_ascii_strcasecmp(line, "v"))
        return read_vertex(obj, rest, error);
    if (!g_ascii_strcasecmp(line, "f"))
        return read_face(obj, rest, error);
    if (!g_ascii_strcasecmp(line, "o") || !g_ascii_strcasecmp(line, "g"))
        return begin_part(obj, g_strstrip(rest), g_ascii_tolower(line[0]) == 'o', error);
    if (!g_ascii_strcasecmp(line, "usemtl")) {
        g_strstrip(rest);
        obj->has_material = true;
        name_layer(obj, g_str_equal(rest, "None") || g_str_equal(rest, "(null)")
                            ? ""
                            : rest); /* Blender's */
    }
    return true;
}

static bool take_line(void *context, char *line, size_t number, struct error *error)
{
    struct obj *obj = context;
    (void)number;
    bool continues = line[0] != '#' && g_str_has_suffix(line, "\\");
    if (!continues && !obj->continued->len)
        return take_statement(obj, line, error);
    g_string_append(obj->continued, line);
    if (continues) {
        obj->continued->str[obj->continued->len - 1] = ' ';
        return true;
    }
    bool taken = take_statement(obj, obj->continued->str, error);
    g_string_truncate(obj->continued, 0);
    return taken;
}

bool obj_read(const char *path, struct mesh *mesh, struct error *error)
{
    struct obj obj = {mesh, .continued = g_string_new(""), .material_is_due = true,
                      .layer = g_strdup("")};
    bool read = text_read_lines(path, take_line, &obj, error);
    array_free(obj.vertices);
    array_free(obj.corners);
    g_string_free(obj.continued, true);
    g_free(obj.layer);
    g_free(obj.object);
    g_free(obj.group);
    return read;
}
