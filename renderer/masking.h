/* Finds the parts of tails that the rest of a listener's sound hides, to drop them while the
 * renderer is short of time. Private to the library. */
#ifndef CAVEA_RENDERER_MASKING_H
#define CAVEA_RENDERER_MASKING_H

#include "renderer/model.h"

/* Before a plan, and after shedding_choose. Sets `is_strained`, and each pair's `masked_parts`. */
void masking_choose(struct model *model, int64_t frame);

#endif
