/* The strongest route from a station to each port, which tells what is worth working out. */
#ifndef CAVEA_MODELER_GRAPH_ROUTES_H
#define CAVEA_MODELER_GRAPH_ROUTES_H

#include "modeler/graph/station.h"

/* A route is followed while it carries this much of the source's energy in some band: 100 dB down,
 * which leaves nothing audible of a source of 90 dB at a metre. */
#define FAINTEST_ROUTE 1e-10F

/* By port, to be freed: the share of an omni source's energy that the best route has it radiate
 * into its cell, or 0. */
float *graph_best_routes(const struct station *station, const struct gate *gates);

/* The same for all the energy that reaches one port. */
float *graph_routes_from_port(const struct graph *graph, const struct gate *gates, uint32_t port);

/* A copy of the routes, to be freed, without those that are too faint once they reach a listener.
 */
float *graph_routes_heard(const float *routes, const struct station *listener,
                          const struct gate *gates);

/* By those routes, how much of the source's energy enters a cell. */
float graph_inflow(const struct station *station, const float *routes, uint32_t cell);

#endif
