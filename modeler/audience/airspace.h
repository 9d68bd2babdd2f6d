/* The air that the sources' sound reaches, and the footings that lie in it. */
#ifndef CAVEA_MODELER_AUDIENCE_AIRSPACE_H
#define CAVEA_MODELER_AUDIENCE_AIRSPACE_H

#include "modeler/audience/footing.h"

struct airspace {
    const struct seating_request *request;
    struct caster *caster;
    ARRAY(struct survey *) surveys;
    bool is_outdoors;
};

struct airspace airspace_survey(const struct seating_request *request, struct caster *caster,
                                const vec3 *sources_m, size_t source_count);
void airspace_clear(struct airspace *air);

/* Sets `is_in_air`, which leaves out roofs, and the voids under rakes and inside solids. */
void airspace_mark(const struct airspace *air, footing_list *footings);

typedef ARRAY(struct footing *) footing_set;

/* Adds to the patch every one of `all` that can be walked to from its first, and that `joins`. */
void airspace_walk(const struct airspace *air, const footing_list *all, footing_set *patch,
                   bool (*joins)(struct footing *));

#endif
