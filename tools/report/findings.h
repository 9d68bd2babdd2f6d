/* All that a page can tell of one scene, measured response or saved result. */
#ifndef CAVEA_TOOLS_REPORT_FINDINGS_H
#define CAVEA_TOOLS_REPORT_FINDINGS_H

#include "modeler/check/inspection.h"
#include "modeler/solve/traced.h"
#include "tools/analysis/curves.h"
#include "tools/analysis/results.h"
#include "tools/report/clip.h"

/* It owns nothing. All but the title and the results may be zero. */
struct findings {
    const char *title;
    const struct results *results;
    const struct acoustics *acoustics; /* of a scene */
    struct solution *const *solutions; /* for the first pairs */
    int order;                         /* up to which no path is missing */
    const char *grid_surfaces;         /* what a grid lies over, in words */
    const struct curves *curves;       /* likewise */
    size_t curve_count;
    const struct conditions *conditions;
    const struct clips *clips;
    const struct inspection *inspection; /* of a scene */
    const GPtrArray *warnings;           /* of strings */
};

/* Each gives a whole document, which the caller frees with g_free. */
char *analysis_page(const struct findings *findings);

struct comparison;
char *comparison_page(const struct comparison *comparison, const struct findings sides[2],
                      const struct clips *clips, const char *title);

#endif
