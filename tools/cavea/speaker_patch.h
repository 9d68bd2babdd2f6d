/* The output channels that a scene's loudspeakers need. */
#ifndef CAVEA_TOOLS_CAVEA_SPEAKER_PATCH_H
#define CAVEA_TOOLS_CAVEA_SPEAKER_PATCH_H

#include "protocol/script.h"
#include "renderer/output/patch.h"

/* Gives each listener, or only the one named, as many as its largest layout has. Warns of a
 * listener that has none. */
bool speaker_patch_find(const struct script *script, const char *only, struct patch *patch,
                        struct error *error);

#endif
