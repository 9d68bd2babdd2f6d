/* Cells' operators on disk, a file each, named by their key. It only ever saves time: a file that
 * is missing, stale or damaged is traced again, and one that cannot be written is done without. */
#ifndef CAVEA_MODELER_GRAPH_CACHE_H
#define CAVEA_MODELER_GRAPH_CACHE_H

#include "modeler/graph/operators.h"

/* $CAVEA_CACHE, or cavea/cells in the user's cache folder; NULL when that variable is "off". */
const char *cell_cache_folder(void);

/* NULL when there is none that is sound. */
struct operators *cell_cache_load(const char *folder, uint64_t key, uint32_t port_count);

/* Then removes the least lately used, until the folder's cells take at most `most_bytes`. */
void cell_cache_store(const char *folder, const struct operators *operators, size_t most_bytes);

#endif
