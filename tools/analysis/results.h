/* The figures of many pairs, as `cavea analyze` prints them, saves them and reads them back. */
#ifndef CAVEA_TOOLS_ANALYSIS_RESULTS_H
#define CAVEA_TOOLS_ANALYSIS_RESULTS_H

#include <stdio.h>

#include "common/array.h"
#include "common/error.h"
#include "tools/analysis/report.h"

/* Goes up when an older reader would misread a file. A new key needs no new version. */
enum { RESULTS_FORMAT_VERSION = 1 };

/* Starts zeroed. It owns all that its pairs point at. */
struct results {
    ARRAY(struct report_pair) pairs;
    double grid_spacing_m; /* 0 unless the listeners are the points of a grid */
    ARRAY(void *) owned;
};

/* Adds a copy, rounded as it would be saved, so that saving and reading change nothing. */
void results_add(struct results *results, const struct report_pair *pair);

void results_clear(struct results *results);

/* JSON with a line for each pair. The members of `more`, which may be NULL, go before the pairs. */
void results_print(const struct results *results, json_t *more, FILE *to);

/* By their endings. A table counts as saved too. */
bool results_is_saved_file(const char *path);
bool results_is_table_file(const char *path);

/* Rows of a source, a listener, a parameter and its bands, into empty results. */
bool results_read_table(struct results *results, const char *path, struct error *error);

/* Adds the file's pairs and takes its grid spacing. Unless `more` is NULL it gets a new object with
 * the members that the reader does not know. An error starts with "PATH:LINE: ", and leaves the
 * results fit only to be cleared. */
bool results_read(struct results *results, const char *path, json_t **more, struct error *error);

#endif
