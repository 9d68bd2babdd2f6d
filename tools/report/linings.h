/* A room's materials, with the colours in which a page shows them. */
#ifndef CAVEA_TOOLS_REPORT_LININGS_H
#define CAVEA_TOOLS_REPORT_LININGS_H

#include "modeler/geometry/geometry.h"

struct lining {
    uint32_t material;
    double area_m2;
    uint32_t colour; /* 0xRRGGBB */
};
typedef ARRAY(struct lining) lining_list;

/* The materials in use, the largest area first. Free the list. */
lining_list linings_of(const struct geometry *geometry);

#endif
