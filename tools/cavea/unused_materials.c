#include "tools/cavea/unused_materials.h"

static bool is_used(const struct message *material, const struct inspection *inspection)
{
    /* A library of this one material knows which names reach it. */
    struct material_library *library = library_create();
    struct error error;
    bool used = !library_apply(library, material, &error);
    const struct material *values = library_find(library, material->name);
    used |= values == library_find(library, MESH_NO_MATERIAL);
    array_each (use, inspection->materials)
        used |= values == library_find(library, use->name);
    array_each (door, inspection->doors)
        used |= values == library_find(library, door->material);
    library_destroy(library);
    return used;
}

void unused_materials_warn(const struct script *script, struct inspection *inspection)
{
    array_each (cue, script->cues) {
        enum message_kind kind = cue->message->kind;
        bool sets_values = kind == MSG_MATERIAL_ABSORPTION || kind == MSG_MATERIAL_SCATTERING ||
                           kind == MSG_MATERIAL_TRANSMISSION;
        if (sets_values && !cue->line && !is_used(cue->message, inspection))
            inspection_warn(
                inspection,
                "%s sets the material '%s', which no surface has; 'cavea check' lists the names",
                cue->origin, cue->message->name);
    }
}
