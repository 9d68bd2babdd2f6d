/* Specular paths that pass through walls.
 *
 * Beams stop at the first wall, so they propose only paths that cross after their last reflection.
 * For the rest every sequence of reflectors is tried, up to an order that falls as the reflectors
 * grow in number. Rays carry whatever lies outside these two classes. */
#ifndef CAVEA_MODELER_SOLVE_TRANSMISSION_H
#define CAVEA_MODELER_SOLVE_TRANSMISSION_H

#include "modeler/beams/proof.h"
#include "modeler/beams/watch.h"
#include "modeler/solve/solution.h"

struct passage {
    int count;
    struct crossing crossings[LIMIT_PATH_CROSSINGS]; /* from the source onwards */
    double amplitude[BANDS];
};

/* For a proof that is only blocked. False when the walls in its way let nothing audible through,
 * or when the path is the rays' to carry. */
bool transmission_pass(const struct acoustics *acoustics, const struct proof *proof,
                       const uint32_t *reflectors, int order, struct passage *passage);

/* Proposes every sequence of reflectors up to the order behind walls. */
void transmission_propose(const struct acoustics *acoustics, watch_found_fn *found, void *context);

#endif
