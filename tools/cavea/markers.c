#include "tools/cavea/markers.h"

#include "modeler/geometry/import.h"
#include "modeler/scene/rooms.h"

static bool build_room(struct rooms *rooms, const struct message *message, GHashTable *meshes,
                       struct error *error)
{
    struct mesh *mesh = NULL;
    if (message->kind == MSG_ROOM_FILE) {
        mesh = g_hash_table_lookup(meshes, message->text);
        if (!mesh && (mesh = import_mesh(message->text, error)))
            g_hash_table_insert(meshes, g_strdup(message->text), mesh);
        if (!mesh)
            return false;
    }
    return rooms_apply(rooms, message, mesh, error);
}

static bool is_placed(const struct script *script, const struct marker *marker)
{
    array_each (cue, script->cues) {
        const struct message *message = cue->message;
        if (vocabulary[message->kind].subject ==
                (marker->is_source ? SUBJECT_SOURCE : SUBJECT_LISTENER) &&
            pose_sets_position(message) && cue->at_s == 0 &&
            g_str_equal(message->name, marker->name))
            return true;
    }
    return false;
}

static bool has_placed(const struct script *script, enum subject subject)
{
    array_each (cue, script->cues) {
        if (vocabulary[cue->message->kind].subject == subject && pose_sets_position(cue->message))
            return true;
    }
    return false;
}

static bool place_room(struct script *script, const struct room *room, bool has_source,
                       bool has_listener, struct error *error)
{
    struct placed_mesh placed = room_placed(room);
    g_autofree char *origin = g_strdup_printf("the mesh of room '%s'", room->name);
    array_each (entry, room->mesh->markers) {
        const struct marker *marker = *entry;
        double xyz[3];
        vec3_store(transform_point(&placed.to_world, vec3_lerp(marker->low, marker->high, 0.5)),
                   xyz);
        struct message message = {marker->is_source ? MSG_SOURCE_POSITION : MSG_LISTENER_POSITION,
                                  marker->name, .numbers = xyz, .count = 3};
        bool gives_way = marker->is_fallback && (marker->is_source ? has_source : has_listener);
        if (marker->is_placed && !gives_way && !is_placed(script, marker) &&
            !script_add_message(script, origin, &message, error))
            return false;
    }
    return true;
}

bool markers_place(struct script *script, GHashTable *meshes, struct error *error)
{
    struct rooms rooms = {0};
    bool fine = true;
    array_each (cue, script->cues) {
        if (fine && cue->at_s == 0 && vocabulary[cue->message->kind].subject == SUBJECT_ROOM)
            fine = build_room(&rooms, cue->message, meshes, error) || cue_blame(cue, error);
    }
    bool has_source = has_placed(script, SUBJECT_SOURCE),
         has_listener = has_placed(script, SUBJECT_LISTENER);
    array_each (room, rooms.list)
        fine = fine && (!room->mesh || place_room(script, room, has_source, has_listener, error));
    rooms_clear(&rooms);
    return fine;
}
