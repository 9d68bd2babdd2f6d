/* Ray casts against a geometry's faces, through Embree. Shared; any thread may cast.
 * A door is a face like any other, whatever its state. */
#ifndef CAVEA_MODELER_RAYS_CASTER_H
#define CAVEA_MODELER_RAYS_CASTER_H

#include "modeler/geometry/geometry.h"

struct caster {
    struct geometry *geometry;
    double lift_m; /* how far off a surface a ray must start, in single precision */
    struct RTCDeviceTy *device;
    struct RTCSceneTy *scene;
};

struct hit {
    const struct face *face;
    double distance_m;
    vec3 normal; /* unit, on the ray's side */
    vec3 point;  /* lifted off the surface */
};

/* Release it with shared_drop. */
struct caster *caster_create(struct geometry *geometry);

/* In the geometry's coordinates, with a unit direction. False when the ray escapes. */
bool caster_hit(const struct caster *caster, vec3 from, vec3 direction, struct hit *hit);

/* Rays that are cast together. Any may be left out. */
enum { VOLLEY_RAYS = 16 };
struct volley {
    unsigned rays; /* a bit for each */
    vec3 from[VOLLEY_RAYS], direction[VOLLEY_RAYS];
};

/* Returns a bit for each ray that has a hit. */
unsigned caster_hit_volley(const struct caster *caster, const struct volley *volley,
                           struct hit hits[VOLLEY_RAYS]);

/* Where the ray of a hit goes on, just past the surface. */
vec3 caster_beyond(const struct caster *caster, const struct hit *hit);

bool caster_sees(const struct caster *caster, vec3 from, vec3 to);

/* For comparison: mirrors a ray by Embree's casts and nothing else. Returns how many it took. */
int caster_cast_bare(const struct caster *caster, vec3 from, vec3 direction, int most_casts);

#endif
