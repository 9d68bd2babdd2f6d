/* The size and lining of the space round a source, measured by a random walk. Unlike sums over the
 * mesh, that needs no closed or well-wound model, and leaves out what sound cannot reach. */
#ifndef CAVEA_MODELER_RAYS_SURVEY_H
#define CAVEA_MODELER_RAYS_SURVEY_H

#include "modeler/rays/caster.h"

enum { SURVEY_PROBES = 256, SURVEY_ESCAPES = 32 };

/* A ray that met nothing. */
struct escape {
    vec3 from, direction;
};

/* Shared and unchanging. */
struct survey {
    struct caster *caster;
    vec3 source_m; /* in the world */
    uint64_t seed;
    double volume_m3;
    double free_path_m;         /* the mean; the lining's area is 4 volume / free path */
    double open_share;          /* of that area, through which sound leaves for good */
    double *material_share;     /* of that area, by the geometry's material numbers */
    vec3 probes[SURVEY_PROBES]; /* spread through the space */
    size_t probe_count;
    struct escape escapes[SURVEY_ESCAPES]; /* some of them */
    size_t escape_count;
};

/* Release it with shared_drop. */
struct survey *survey_create(struct caster *caster, vec3 source_m, uint64_t seed);

/* Slower: it walks on until it has also measured the spaces behind narrow openings. */
struct survey *survey_create_thorough(struct caster *caster, vec3 source_m);

/* Whether a point in the world is in the same space, or looks into it. */
bool survey_reaches(const struct survey *survey, vec3 world_m);

#endif
