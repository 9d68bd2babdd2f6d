/* Solving more listeners than a modeler holds: in batches, which share their rays. A pair's result
 * does not depend on the others in its batch. */
#ifndef CAVEA_MODELER_AUDIENCE_MAPPING_H
#define CAVEA_MODELER_AUDIENCE_MAPPING_H

#include "modeler/modeler.h"

/* What a modeler for maps should be made with. */
struct modeler_config mapping_config(struct modeler_config config);

void mapping_dismiss_listeners(struct modeler *modeler);

/* How many seats a batch should have. */
size_t mapping_batch_size(struct modeler *modeler);

/* Puts these seats in place of the listeners, and settles. The solutions are then by seat, and
 * within that by source. */
bool mapping_solve(struct modeler *modeler, const struct seat *seats, size_t count,
                   struct error *error);

#endif
