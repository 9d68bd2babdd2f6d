/* What each door radiates of one source's sound, by band and time. Shared and unchanging. */
#ifndef CAVEA_MODELER_GRAPH_FLOW_H
#define CAVEA_MODELER_GRAPH_FLOW_H

#include "modeler/directivity/directivity.h"
#include "modeler/graph/catchment.h"
#include "modeler/graph/station.h"

struct flow {
    struct station *station;
    struct acoustics *acoustics; /* which tells how the doors stood */
    quat orientation;
    struct directivity directivity;
    spectrum power, to_walls;
    struct gate *gates;
    spectrum *direct; /* by the places of the station's ports: what reaches each unreflected */
    float *routes;    /* by port; one without a route radiates nothing */
    struct radiation radiation;
    uint32_t heard_in; /* the one cell whose listeners it serves; NO_CELL if it serves all */
};

/* Either makes a flow cheaper, and good for one cell alone. Zeroed is everyone. */
struct flow_audience {
    const struct station *listener;    /* doors that this one would not hear are left out */
    const struct catchment *catchment; /* of the same graph and acoustics; it spares the march */
};

/* Release it with shared_drop. */
struct flow *flow_create(struct station *station, struct acoustics *acoustics, quat orientation,
                         const struct directivity *directivity, struct flow_audience audience);

#endif
