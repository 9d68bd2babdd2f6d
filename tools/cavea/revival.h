/* When to start a daemon again. The first death costs no wait; each further one in a row doubles
 * it, up to a bound. */
#ifndef CAVEA_TOOLS_CAVEA_REVIVAL_H
#define CAVEA_TOOLS_CAVEA_REVIVAL_H

#include "tools/cavea/child.h"

/* Starts zeroed. */
struct revival {
    int deaths; /* in a row */
    double started_s, due_s;
};

/* Notices and reports a death. True when the caller should start the daemon now. */
bool revival_is_due(struct revival *revival, struct child *child);

#endif
