/* Directions given as angles, as loudspeaker layouts and SOFA files have them. */
#ifndef CAVEA_COMMON_BEARING_H
#define CAVEA_COMMON_BEARING_H

#include "common/vec3.h"

/* A unit vector. The azimuth runs from the front to the left, and the elevation upwards. */
static inline vec3 bearing_direction(double azimuth_deg, double elevation_deg)
{
    double azimuth = azimuth_deg * M_PI / 180, elevation = elevation_deg * M_PI / 180;
    return (vec3){-sin(azimuth) * cos(elevation), cos(azimuth) * cos(elevation), sin(elevation)};
}

#endif
