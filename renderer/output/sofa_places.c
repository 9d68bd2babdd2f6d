#include "renderer/output/sofa_places.h"

#include "common/sofa_space.h"
#include "renderer/dsp/mixer.h"

/* The nearer ear's lead, as a share of both ears' energy. Measured heads have about 0.85. */
#define CLEARLY_SIDED_SHARE 0.05

const char *sofa_attribute(const struct MYSOFA_ATTRIBUTE *list, const char *name)
{
    for (; list; list = list->next) {
        if (list->name && list->value && g_str_equal(list->name, name))
            return list->value;
    }
    return "";
}

static const struct MYSOFA_ARRAY *optional(const struct MYSOFA_HRTF *file, const char *name)
{
    static const struct MYSOFA_ARRAY none;
    for (const struct MYSOFA_VARIABLE *each = file->variables; each; each = each->next) {
        if (each->name && each->value && g_str_equal(each->name, name))
            return each->value;
    }
    return &none;
}

static bool check_units(const struct MYSOFA_ARRAY *array, const char *name, struct error *error)
{
    return sofa_check_units(name, sofa_attribute(array->attributes, "Units"), error);
}

bool sofa_places_check_units(const struct MYSOFA_HRTF *file, struct error *error)
{
    return check_units(&file->SourcePosition, "SourcePosition", error) &&
           check_units(&file->ListenerView, "ListenerView", error);
}

static bool has_type(const struct MYSOFA_ARRAY *array, const char *type)
{
    return !g_ascii_strcasecmp(sofa_attribute(array->attributes, "Type"), type);
}

/* An array has a row for each measurement, one for all, or none. */
static struct sofa_triplet row_of(const struct MYSOFA_ARRAY *array, size_t index, bool is_spherical)
{
    if (array->elements < 3 || !array->values)
        return (struct sofa_triplet){0};
    const float *p = array->values + 3 * (index % (array->elements / 3));
    return (struct sofa_triplet){{p[0], p[1], p[2]}, is_spherical};
}

/* One of `parts` receivers or emitters, in its owner's axes. Measurements are the last dimension.
 */
static vec3 part_m(const struct MYSOFA_ARRAY *array, size_t parts, size_t part, size_t measurement)
{
    size_t stride = array->elements / (3 * parts);
    if (!stride || !array->values)
        return (vec3){0};
    const float *p = array->values + 3 * stride * part + measurement % stride;
    return sofa_position_m(
        (struct sofa_triplet){{p[0], p[stride], p[2 * stride]}, has_type(array, "spherical")});
}

static quat orientation(const struct MYSOFA_ARRAY *view, const struct MYSOFA_ARRAY *up,
                        size_t measurement)
{
    bool is_by_angles = has_type(view, "spherical");
    return sofa_orientation(row_of(view, measurement, is_by_angles),
                            row_of(up, measurement, is_by_angles));
}

/* The source stands in the room, and carries the emitter. */
static vec3 emitter_in_room_m(const struct MYSOFA_HRTF *file, size_t measurement)
{
    const struct MYSOFA_ARRAY *sources = &file->SourcePosition;
    struct sofa_triplet source = row_of(sources, measurement, !has_type(sources, "cartesian"));
    vec3 arm_m = part_m(&file->EmitterPosition, MAX(file->E, 1), 0, measurement);
    if (vec3_length(arm_m) == 0)
        return sofa_pointer(source);
    quat turned =
        orientation(optional(file, "SourceView"), optional(file, "SourceUp"), measurement);
    return vec3_add(sofa_position_m(source), quat_rotate(turned, arm_m));
}

vec3 sofa_places_source_m(const struct MYSOFA_HRTF *file, size_t measurement)
{
    const struct MYSOFA_ARRAY *heads = &file->ListenerPosition;
    vec3 head_m = sofa_position_m(row_of(heads, measurement, has_type(heads, "spherical")));
    quat turned = orientation(&file->ListenerView, &file->ListenerUp, measurement);
    return quat_rotate(quat_inverse(turned),
                       vec3_sub(emitter_in_room_m(file, measurement), head_m));
}

static double energy_of(const float *response, size_t taps)
{
    double energy = 0;
    for (size_t n = 0; n < taps; n++)
        energy += (double)response[n] * response[n];
    return energy;
}

/* The first SOFA library wrote the right ear's place beside the left ear's responses, and many sets
 * still have that. So the places are believed only when the responses bear them out. */
bool sofa_places_right_ear_is_first(const struct MYSOFA_HRTF *file)
{
    const struct MYSOFA_ARRAY *ears = &file->ReceiverPosition;
    if (!(part_m(ears, EARS, 0, 0).x > part_m(ears, EARS, 1, 0).x))
        return false;
    double first_leans_right = 0, total = 0;
    for (size_t k = 0; k < file->M; k++) {
        const float *responses = file->DataIR.values + k * EARS * file->N;
        double first = energy_of(responses, file->N);
        double second = energy_of(responses + file->N, file->N);
        double rightness = vec3_unit(sofa_places_source_m(file, k)).x;
        first_leans_right += rightness * (first - second);
        total += fabs(rightness) * (first + second);
    }
    return first_leans_right > CLEARLY_SIDED_SHARE * total;
}
