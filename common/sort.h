/* Comparisons for qsort and array_sort. */
#ifndef CAVEA_COMMON_SORT_H
#define CAVEA_COMMON_SORT_H

#include "common/array.h"

static inline int sort_doubles_rising(const void *a, const void *b)
{
    return ORDER_OF(*(const double *)a, *(const double *)b);
}

#endif
