/* A generated building: wings side by side, each a row of corridors between rooms that ends in a
 * hall. With four corridors a wing has 29 cells and 33 doors, and one more door joins two wings. */
#ifndef CAVEA_TOOLS_BENCH_BUILDING_SCENE_H
#define CAVEA_TOOLS_BENCH_BUILDING_SCENE_H

#include "common/vec3.h"
#include "protocol/message.h"

enum { BUILDING_CORRIDORS = 4, BUILDING_ROOMS_A_CORRIDOR = 6 };

/* Of the middle wing: the first room's door, and that room's floor. */
#define BUILDING_DOOR "swings"
#define BUILDING_FLOOR "refitted"

struct building {
    int wings, corridors;
};

/* With no source or listener. */
bool building_send(struct building building, struct message_sink sink, struct error *error);

/* Places in the middle wing: well within a room, and on the corridors' centre line. */
vec3 building_room_m(struct building building, int room);
vec3 building_corridor_m(struct building building, double along_m);

#endif
