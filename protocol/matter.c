#include "protocol/matter.h"

static enum message_kind leading_kind(enum message_kind kind)
{
    if (kind >= MSG_ROOM_FILE && kind <= MSG_ROOM_DEFINE_OVER && kind != MSG_ROOM_MATRIX)
        return MSG_ROOM_FILE;
    if (kind >= MSG_MATERIALS_FILE && kind <= MSG_MATERIAL_NAME)
        return MSG_MATERIALS_FILE;
    switch (kind) {
    case MSG_SOURCE_INPUT:
        return MSG_SOURCE_AUDIO;
    case MSG_SOURCE_PAUSE:
        return MSG_SOURCE_PLAY;
    case MSG_SOURCE_BALLOON:
    case MSG_SOURCE_SELECTIVITY:
        return MSG_SOURCE_DIRECTIVITY;
    case MSG_LISTENER_LAYOUT:
        return MSG_LISTENER_SPEAKERS;
    case MSG_RAY_DIRECTIONS:
        return MSG_RAY_FILE;
    case MSG_AIR_TEMPERATURE:
        return MSG_SOUND_VELOCITY;
    default:
        return kind;
    }
}

void matter_format(enum message_kind kind, const char *name, char matter[ADDRESS_BYTES])
{
    address_format(&(struct message){leading_kind(kind), name}, matter);
}
