/* Files that only ever save time, named by a key of what they were made from. One that is missing,
 * stale or damaged is made again, and one that cannot be written is done without. */
#ifndef CAVEA_COMMON_CACHE_H
#define CAVEA_COMMON_CACHE_H

#include <glib.h>
#include <stdint.h>

/* $CAVEA_CACHE, or cavea in the user's cache folder; NULL when that variable is "off". */
const char *cache_folder(void);

/* The bytes, for the caller to check and free; or NULL. `kind` is the file's ending. */
uint8_t *cache_load(const char *folder, const char *kind, uint64_t key, size_t most_bytes,
                    size_t *size);

/* Then removes the least lately used of the kind, until they take at most `most_bytes`. */
void cache_store(const char *folder, const char *kind, uint64_t key, const GByteArray *bytes,
                 size_t most_bytes);

#endif
