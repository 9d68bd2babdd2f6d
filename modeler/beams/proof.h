/* Whether a sequence of reflectors really carries sound from a source to a listener. Beams, rays
 * and earlier solutions only propose; this decides. */
#ifndef CAVEA_MODELER_BEAMS_PROOF_H
#define CAVEA_MODELER_BEAMS_PROOF_H

#include "common/limits.h"
#include "modeler/geometry/geometry.h"

/* In the geometry's coordinates. */
struct proof {
    vec3 points[LIMIT_ORDER + 2]; /* source, reflections, listener */
    uint32_t materials[LIMIT_ORDER];
    vec3 normals[LIMIT_ORDER]; /* on the side that reflects */
    vec3 image;                /* of the source, as the listener sees it */
    bool is_blocked;           /* it failed only as something is in the way */
};

bool proof_find(const struct geometry *geometry, vec3 source, vec3 listener,
                const uint32_t *reflectors, int order, struct proof *proof);

/* A reflection's point, a hair off its surface: where its legs end in a test of occlusion. */
vec3 proof_lifted(const struct proof *proof, const uint32_t *reflectors, int order, int bounce);

/* The same for the same reflectors, in any geometry that keeps their keys. Reflections off two
 * walls at right angles give one image in either order, so they give one identity too: such a path
 * lives on as it crosses the corner. */
uint64_t proof_identity(const struct geometry *geometry, const uint32_t *reflectors, int order);

#endif
