/* What messages say of doors. */
#ifndef CAVEA_MODELER_SCENE_DOORS_H
#define CAVEA_MODELER_SCENE_DOORS_H

#include "modeler/geometry/geometry.h"
#include "protocol/message.h"

typedef ARRAY(struct door_plan) door_plan_list;

void doors_clear(door_plan_list *plans);
door_plan_list doors_copy(const door_plan_list *plans);

/* Takes the /door/ messages, and adds one to `revision` when the geometry must be built again. */
bool doors_apply(door_plan_list *plans, const struct message *message, uint64_t *revision,
                 struct error *error);

/* Sets the open shares of those of a geometry's doors for which one was given. */
void doors_open_shares(const door_plan_list *plans, const struct geometry *geometry,
                       double *shares);

#endif
