/* What decays ends in denormal numbers, which many processors handle a hundred times slower. */
#ifndef CAVEA_COMMON_DENORMALS_H
#define CAVEA_COMMON_DENORMALS_H

#include <stdint.h>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

static inline void denormals_restore(uint64_t mode)
{
#if defined(__SSE2__)
    _mm_setcsr((unsigned)mode);
#elif defined(__aarch64__)
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
#else
    (void)mode;
#endif
}

/* Makes this thread take them as zero, and returns its former mode. */
static inline uint64_t denormals_flush(void)
{
    uint64_t mode = 0, flush_bits = 0;
#if defined(__SSE2__)
    mode |= _mm_getcsr();
    flush_bits |= 1U << 15 | 1U << 6;
#elif defined(__aarch64__)
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    flush_bits |= 1U << 24;
#endif
    denormals_restore(mode | flush_bits);
    return mode;
}

#endif
