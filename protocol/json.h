/* What the JSON of the daemons and the tools have in common. */
#ifndef CAVEA_PROTOCOL_JSON_H
#define CAVEA_PROTOCOL_JSON_H

#include <jansson.h>
#include <math.h>

#include "common/vec3.h"

/* Null for what is not finite, on which json_pack would fail as a whole. */
static inline json_t *json_finite(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

/* A new list, with null for what is not finite. */
static inline json_t *json_numbers(const double *values, size_t count)
{
    json_t *list = json_array();
    for (size_t k = 0; k < count; k++)
        json_array_append_new(list, json_finite(values[k]));
    return list;
}

static inline json_t *json_point(vec3 point)
{
    return json_numbers((double[]){point.x, point.y, point.z}, 3);
}

#endif
