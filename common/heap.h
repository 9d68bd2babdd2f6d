/* Keeps a daemon's memory from creeping up over months. Left alone, the C library holds on to what
 * was freed between blocks that are still in use. */
#ifndef CAVEA_COMMON_HEAP_H
#define CAVEA_COMMON_HEAP_H

#include <malloc.h>

#define HEAP_TRIM_EVERY_S 10.0

/* Each block of this size or more goes back to the system as it is freed. It also keeps the library
 * from raising, with each large block, how much a thread may hold spare. */
static inline void heap_map_blocks_from(int bytes)
{
    mallopt(M_MMAP_THRESHOLD, bytes);
}

/* Gives free pages back if it is time, unless they are locked. `due_s` starts at 0. */
static inline void heap_trim(double *due_s, double now_s)
{
    if (now_s < *due_s)
        return;
    *due_s = now_s + HEAP_TRIM_EVERY_S;
    malloc_trim(0);
}

#endif
