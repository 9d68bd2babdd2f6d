/* Paths add as energies, but a diffracted path is part of the wave that it makes up for: near a
 * boundary it cancels half of that wave's amplitude. So the paths of one family add as amplitudes,
 * as far as their lengths agree within each octave. */
#ifndef CAVEA_MODELER_SOLVE_COHERENCE_H
#define CAVEA_MODELER_SOLVE_COHERENCE_H

#include "modeler/solve/solution.h"

/* For each path, to be freed: what its energy is multiplied by. NULL when none is diffracted. */
spectrum *coherence_factors(const struct solution *solution);

#endif
