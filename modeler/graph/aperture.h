/* A door as it is seen from a point. */
#ifndef CAVEA_MODELER_GRAPH_APERTURE_H
#define CAVEA_MODELER_GRAPH_APERTURE_H

#include "modeler/graph/partition.h"
#include "protocol/echo.h"

/* A part of the door that is small enough to have one direction. */
struct pane {
    vec3 direction;
    double share; /* of all directions */
};

/* Its owner frees the panes. */
struct aperture {
    ARRAY(struct pane) panes;    /* those in sight */
    double share;                /* of them all: a half in the doorway */
    double distance_m;           /* their mean */
    float moments[ECHO_MOMENTS]; /* likewise, so as wide as the door looks */
};

/* From a point in the geometry's coordinates. */
struct aperture aperture_seen(const struct caster *caster, uint32_t port, vec3 from);

#endif
