/* The refusal of numbers that are out of range, in the same words for every dialect. */
#ifndef CAVEA_PROTOCOL_RANGE_H
#define CAVEA_PROTOCOL_RANGE_H

#include "common/error.h"

/* NaN is in no range. */
static inline bool range_check(const double *numbers, size_t count, double low, double high,
                               struct error *error)
{
    for (size_t k = 0; k < count; k++) {
        if (!(numbers[k] >= low && numbers[k] <= high))
            return FAIL(error, "%.10g is out of range; give a value from %.10g to %.10g",
                        numbers[k], low, high);
    }
    return true;
}

#endif
