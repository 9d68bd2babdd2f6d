/* Plays a scene to a running modeler, in real time. */
#ifndef CAVEA_TOOLS_CAVEA_BROADCAST_H
#define CAVEA_TOOLS_CAVEA_BROADCAST_H

#include "protocol/transport/client.h"
#include "tools/cavea/scene.h"

struct broadcast;

/* Reads and checks all that the scene has at time 0, but sends nothing yet. The scene and the
 * client must outlive it. */
struct broadcast *broadcast_create(const struct scene *scene, struct client *modeler, bool loop,
                                   struct error *error);
void broadcast_destroy(struct broadcast *broadcast);

/* Sends what is due; the first call is time 0. Then sleeps until the next is due. */
bool broadcast_step(struct broadcast *broadcast, struct error *error);

/* From now on a silent modeler is no failure: a step returns soon, and what is due waits. */
void broadcast_persist(struct broadcast *broadcast);

/* For a modeler that has restarted: what its forerunner did not confirm will be sent again. */
void broadcast_begin_link(struct broadcast *broadcast);

bool broadcast_is_over(const struct broadcast *broadcast);

#endif
