/* A pair's paths as every export sees them. */
#ifndef CAVEA_TOOLS_EXPORT_ARRIVALS_H
#define CAVEA_TOOLS_EXPORT_ARRIVALS_H

#include "modeler/solve/solution.h"

struct arrival {
    const struct solved_path *path;
    const char *kind;
    const struct bounce *turns; /* the points between source and listener */
    size_t turn_count;
    vec3 last_m;  /* the point before the listener */
    vec3 image_m; /* where it seems to come from, as far away as the path is long */
    double energy;
};

struct arrivals {
    const struct solution *solution;
    quat facing;                /* the listener's */
    ARRAY(struct arrival) list; /* earliest first; the caller frees it */
};

typedef ARRAY(struct arrivals) arrivals_list;

/* They point into the solution. */
struct arrivals arrivals_of(const struct solution *solution, quat facing);

static inline const char *arrivals_material(const struct solution *solution, uint32_t material)
{
    return solution->acoustics->geometry->names->materials.items[material];
}

/* The one energy that stands for all bands: the mean of 500 Hz and 1 kHz. */
static inline double arrivals_mid_energy(double at_500_hz, double at_1_khz)
{
    return (at_500_hz + at_1_khz) / 2;
}

#endif
