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

/* For "take.wav", the first of "take-2.wav", "take-3.wav"... that does not exist; to be freed. A
 * path with no regular file at it stays as it is, and so does NULL. */
char *revival_unused_path(const char *path);

#endif
