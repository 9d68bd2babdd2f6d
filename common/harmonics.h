/* Real spherical harmonics to 3rd order, as AmbiX has them: ACN order, SN3D scale. */
#ifndef CAVEA_COMMON_HARMONICS_H
#define CAVEA_COMMON_HARMONICS_H

#include "common/vec3.h"

enum { HARMONICS = 16 };

/* The direction is in cavea's axes (x right, y front, z up). A vector shorter than 1 weakens each
 * order by its length to that power, so that the zero vector is omnidirectional. */
static inline void harmonics_encode(vec3 direction, float out[HARMONICS])
{
    float x = (float)direction.y, y = (float)-direction.x, z = (float)direction.z;
    float xx = x * x, yy = y * y, zz = z * z, flat = xx + yy;
    const float root_3 = 1.7320508F, root_15 = 3.8729833F;
    const float root_5_8 = 0.7905694F, root_3_8 = 0.6123724F;
    out[0] = 1;
    out[1] = y;
    out[2] = z;
    out[3] = x;
    out[4] = root_3 * x * y;
    out[5] = root_3 * y * z;
    out[6] = zz - flat / 2;
    out[7] = root_3 * x * z;
    out[8] = root_3 / 2 * (xx - yy);
    out[9] = root_5_8 * y * (3 * xx - yy);
    out[10] = root_15 * x * y * z;
    out[11] = root_3_8 * y * (4 * zz - flat);
    out[12] = z * (zz - 1.5F * flat);
    out[13] = root_3_8 * x * (4 * zz - flat);
    out[14] = root_15 / 2 * z * (xx - yy);
    out[15] = root_5_8 * x * (xx - 3 * yy);
}

/* The vector that harmonics_encode was given. */
static inline vec3 harmonics_direction(const float harmonics[HARMONICS])
{
    return (vec3){-harmonics[1], harmonics[3], harmonics[2]};
}

/* A channel's mean square over the sphere is 1 / (2 order + 1). */
static inline int harmonics_order(int channel)
{
    return (channel >= 1) + (channel >= 4) + (channel >= 9);
}

#endif
