/* Which channels of the output belong to which listener's slot. Slots follow each other, and never
 * get narrower, so that a listener's channels move only when one before it outgrows its own. */
#ifndef CAVEA_RENDERER_OUTPUT_PATCH_H
#define CAVEA_RENDERER_OUTPUT_PATCH_H

#include <stdbool.h>

#include "common/limits.h"

struct patch {
    int widths[LIMIT_LISTENERS];
};

static inline int patch_first_channel(const struct patch *patch, int slot)
{
    int first = 0;
    for (int k = 0; k < slot; k++)
        first += patch->widths[k];
    return first;
}

static inline int patch_channels(const struct patch *patch)
{
    return patch_first_channel(patch, LIMIT_LISTENERS);
}

/* False, and no change, if all slots together would pass `most_channels`. */
static inline bool patch_widen(struct patch *patch, int slot, int width, int most_channels)
{
    int growth = width > patch->widths[slot] ? width - patch->widths[slot] : 0;
    if (patch_channels(patch) + growth > most_channels)
        return false;
    patch->widths[slot] += growth;
    return true;
}

#endif
