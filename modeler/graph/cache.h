/* Cells' operators in the cache on disk. */
#ifndef CAVEA_MODELER_GRAPH_CACHE_H
#define CAVEA_MODELER_GRAPH_CACHE_H

#include "modeler/graph/operators.h"

/* NULL when there is none that is sound. */
struct operators *cell_cache_load(const char *folder, uint64_t key, uint32_t port_count);

/* Then removes the least lately used, until the folder's cells take at most `most_bytes`. */
void cell_cache_store(const char *folder, const struct operators *operators, size_t most_bytes);

#endif
