#include "tools/cavea/material_json.h"

#include <string.h>

#include "modeler/materials/catalog.h"
#include "modeler/materials/library.h"
#include "modeler/materials/material_file.h"
#include "protocol/json.h"
#include "tools/cavea/commands.h"

struct listing {
    struct material_library *library;
    json_t *descriptions; /* by name, in order of first mention */
};

static bool take(void *context, const struct message *message, struct error *error)
{
    struct listing *listing = context;
    json_object_set_new(listing->descriptions, message->name ? message->name : message->text,
                        json_string(""));
    return library_apply(listing->library, message, error);
}

static json_t *list(const struct listing *listing, const char *word)
{
    json_t *materials = json_array(), *description;
    const char *name;
    json_object_foreach(listing->descriptions, name, description)
    {
        if (!strcasestr(name, word) && !strcasestr(json_string_value(description), word))
            continue;
        const struct material *material = library_resolve(listing->library, name);
        /* clang-format off */
        json_array_append_new(materials, json_pack("{ss sO so so so}",
            "name", name,
            "description", description,
            "absorption", json_numbers(material->absorption, BANDS),
            "scattering", json_numbers(material->scattering, BANDS),
            "transmission", json_numbers(material->transmission, BANDS)));
        /* clang-format on */
    }
    return json_pack("{so so}", "bands_hz", json_numbers(band_nominal_hz, BANDS), "materials",
                     materials);
}

bool material_json_print(const char *path, const char *word, struct error *error)
{
    struct listing listing = {library_create(), json_object()};
    for (size_t k = 0; !path && k < catalog_count; k++)
        json_object_set_new(listing.descriptions, catalog[k].name,
                            json_string(catalog[k].description));
    bool read = !path || material_file_read(path, (struct message_sink){take, &listing}, error);
    if (read)
        command_print_json(list(&listing, word), 6);
    json_decref(listing.descriptions);
    library_destroy(listing.library);
    return read;
}
