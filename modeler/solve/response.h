/* A pair's whole response as an echogram, and its figures. */
#ifndef CAVEA_MODELER_SOLVE_RESPONSE_H
#define CAVEA_MODELER_SOLVE_RESPONSE_H

#include "common/figures/figures.h"
#include "modeler/rays/echogram.h"
#include "modeler/solve/solution.h"

/* Adds the solution's paths of these orders. The diffracted ones, which no ray carries, go with
 * order 0. */
void response_add_paths(struct echogram *echogram, const struct solution *solution,
                        int lowest_order, int highest_order);

/* Time windows open at the first sound. Without conditions, IACC and STI are left unknown. */
void response_figures(const struct echogram *echogram, const struct conditions *conditions,
                      struct figures *figures);

#endif
