/* What each door radiates of one source's sound, by band and time. Shared and unchanging.
 *
 * All routes are summed at once, by stepping the doors' energies forward in time together. So the
 * routes through a door share all that lies before it, loops cost nothing more, and the result
 * serves every listener, wherever they go. */
#ifndef CAVEA_MODELER_GRAPH_FLOW_H
#define CAVEA_MODELER_GRAPH_FLOW_H

#include "modeler/directivity/directivity.h"
#include "modeler/graph/station.h"

struct flow {
    struct station *station;
    struct acoustics *acoustics; /* which tells how the doors stood */
    quat orientation;
    struct directivity directivity;
    spectrum power;
    struct gate *gates;
    spectrum *direct; /* by the places of the station's ports: what reaches each unreflected */
    float *routes;    /* by port; one without a route radiates nothing */
    uint32_t *rows;   /* by port with a route: its row in `radiated` */
    int paces;
    spectrum (*radiated[PACES])[STEPS];
};

/* Release it with shared_drop. */
struct flow *flow_create(struct station *station, struct acoustics *acoustics, quat orientation,
                         const struct directivity *directivity);

#endif
