/* A grid's pairs, sorted onto plans. It goes by their positions alone, so a saved result will do.
 */
#ifndef CAVEA_TOOLS_REPORT_ATLAS_H
#define CAVEA_TOOLS_REPORT_ATLAS_H

#include "tools/analysis/results.h"

struct atlas_point {
    const char *name;
    vec3 at_m;
    int column, row; /* from the lowest x and y */
    int level;
};

/* One plan: its points never lie over each other. */
struct atlas_level {
    double lowest_m, highest_m;
};

/* It points into the results. */
struct atlas {
    double spacing_m;
    vec3 low_m, high_m;               /* of the points */
    ARRAY(struct atlas_point) points; /* by row, then column, then height */
    ARRAY(struct atlas_level) levels; /* from below */
    GPtrArray *sources;               /* their names */
    const struct report_pair **pairs; /* by source, then point; NULL where there is none */
};

/* It has no points when the results are not of a grid. */
struct atlas atlas_create(const struct results *results);
void atlas_clear(struct atlas *atlas);

#endif
