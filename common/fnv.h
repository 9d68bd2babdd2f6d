/* The 64-bit FNV-1a hash, for checksums and for noticing change. Stored files depend on it. */
#ifndef CAVEA_COMMON_FNV_H
#define CAVEA_COMMON_FNV_H

#include <stddef.h>
#include <stdint.h>

#define FNV_START 0xcbf29ce484222325U

/* FNV takes a byte a step. A whole word is quicker, and mixes less. */
static inline uint64_t fnv_step(uint64_t hash, uint64_t value)
{
    return (hash ^ value) * 0x100000001b3U;
}

static inline uint64_t fnv_bytes(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t k = 0; k < size; k++)
        hash = fnv_step(hash, ((const uint8_t *)bytes)[k]);
    return hash;
}

#endif
