/* What doors do to a way round wedges. A door makes no wedge, and its frame is one as far as it is
 * open or lets sound through. */
#ifndef CAVEA_MODELER_EDGES_FRAMES_H
#define CAVEA_MODELER_EDGES_FRAMES_H

#include "modeler/edges/way.h"
#include "modeler/scene/acoustics.h"

/* The amplitude that the doors leave, for the way's lifted points. */
void frames_gain(const struct acoustics *acoustics, const struct way *way, const vec3 *points,
                 int count, double gain[BANDS]);

#endif
