/* Keeps a daemon's memory from creeping up over months. Left alone, the C library holds on to what
 * was freed between blocks that are still in use. */
#ifndef CAVEA_COMMON_HEAP_H
#define CAVEA_COMMON_HEAP_H

#include <malloc.h>

#define HEAP_TRIM_EVERY_S 10.0

/* For locked memory, which cannot be trimmed: each large block goes back as it is freed. */
static inline void heap_map_large_blocks(void)
{
    enum { LARGE_BYTES = 64 << 10 };
    mallopt(M_MMAP_THRESHOLD, LARGE_BYTES);
}

/* Gives free pages back, if it is time. `due_s` starts at 0. */
static inline void heap_trim(double *due_s, double now_s)
{
    if (now_s < *due_s)
        return;
    *due_s = now_s + HEAP_TRIM_EVERY_S;
    malloc_trim(0);
}

#endif
