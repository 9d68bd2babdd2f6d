/* How much a way round wedges carries, with the wedges' materials. */
#ifndef CAVEA_MODELER_EDGES_GAIN_H
#define CAVEA_MODELER_EDGES_GAIN_H

#include "modeler/edges/way.h"
#include "modeler/scene/acoustics.h"

/* Audibility is judged in two bands. */
enum { GAIN_LOW_BAND = BAND_500_HZ - 1, GAIN_HIGH_BAND = BAND_1_KHZ + 1 };

/* The energy in those bands together, quickly, and without air, directivity or doors. Reflections
 * count once the way has found them. */
double gain_strength(const struct acoustics *acoustics, const struct way *way);

/* The amplitude that the wedges leave of a free way of the same length. It may be negative. */
void gain_of_wedges(const struct acoustics *acoustics, const struct way *way, double gain[BANDS]);

/* Multiplies by the amplitudes of its reflections. */
void gain_reflect(const struct acoustics *acoustics, const struct way *way, double gain[BANDS]);

#endif
