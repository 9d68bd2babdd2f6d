/* Proposes the paths of one order more than a tree has. Such a path ends on some reflector, and the
 * listener's image in that lies in a beam of the tree's last order. For one listener this is far
 * quicker than growing the order. */
#ifndef CAVEA_MODELER_BEAMS_REACH_H
#define CAVEA_MODELER_BEAMS_REACH_H

#include "modeler/beams/watch.h"

/* False where it would hold up the answer to a listener's move. */
bool reach_is_quick(const struct beam_tree *tree, int order);

/* `order`, from 1, must be finished in the tree. The proposals are of the next. */
void reach_scan(const struct beam_tree *tree, int order, vec3 listener, watch_found_fn *found,
                void *context);

#endif
