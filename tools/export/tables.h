/* Paths and echograms as CSV. The caller frees the text with g_free. */
#ifndef CAVEA_TOOLS_EXPORT_TABLES_H
#define CAVEA_TOOLS_EXPORT_TABLES_H

#include "tools/export/arrivals.h"

/* A row for each path. */
char *tables_of_paths(const arrivals_list *pairs);

/* A row for each millisecond, with the energy of paths and rays together. */
char *tables_of_echograms(const arrivals_list *pairs);

#endif
