/* A source's or listener's place in the graph, and how it is joined to its cell's doors. What it
 * sees of them is exact, and their reflected sound is that of the probes nearby. Shared and
 * unchanging. */
#ifndef CAVEA_MODELER_GRAPH_STATION_H
#define CAVEA_MODELER_GRAPH_STATION_H

#include "modeler/graph/aperture.h"
#include "modeler/graph/graph.h"

/* Between the station and one port. */
struct approach {
    struct aperture aperture;
    double direct_ms;
    spectrum air; /* the share that it leaves of the direct sound */
    struct reception reflected;
    double reflected_ms; /* from which that is timed */
};

struct station {
    struct graph *graph;
    vec3 at_m; /* in the world */
    uint32_t cell;
    struct approach *approaches; /* by the ports' places */
    double door_share;           /* of all directions from here */
    double usual_door_share;     /* and from the probes that stand for it */
    double reach_m;              /* within which it stands for other places of its cell */
};

/* NO_CELL when the point is in none. */
uint32_t station_cell(const struct graph *graph, vec3 at_m);

/* Release it with shared_drop. */
struct station *station_create(struct graph *graph, uint32_t cell, vec3 at_m);

/* Of the cell's own reverberation, the share that doors leave in sight here: a half in a doorway,
 * where the other half comes through the door. */
static inline double station_in_sight(const struct station *station, double door_share)
{
    return fmax(1 - door_share, 0) / fmax(1 - station->usual_door_share, 0.05);
}

static inline float station_hidden(const struct station *station)
{
    return (float)fmax(1 - station_in_sight(station, station->door_share), 0);
}

/* Turns a field's directions away from the doors, which hide this share of it. Keeps its energy. */
void station_shade(const struct station *station, float hidden, spectrum moments[ECHO_MOMENTS]);

#endif
