#include "modeler/audience/airspace.h"

#include "common/shared.h"
#include "modeler/rays/survey.h"

#define OFF_DOOR_M 0.1

enum { MOST_SOURCES_ASKED = 16 };

/* One or two of a survey's points may have slipped through a crack. */
enum { PROBES_TO_SEE = 3 };

struct airspace airspace_survey(const struct seating_request *request, struct caster *caster,
                                const vec3 *sources_m, size_t source_count)
{
    struct airspace air = {request, caster};
    size_t asked = MIN(source_count, MOST_SOURCES_ASKED);
    for (size_t k = 0; k < asked; k++) {
        vec3 source_m = sources_m[k * source_count / asked];
        struct survey *survey = survey_create(caster, source_m, 0);
        struct hit hit;
        /* A stage may have a canopy, so the share of sound that is lost counts too. */
        air.is_outdoors |=
            survey->open_share > 0.2 ||
            !caster_hit(caster, geometry_place(caster->geometry, source_m), (vec3){0, 0, 1}, &hit);
        array_push(air.surveys, survey);
    }
    return air;
}

void airspace_clear(struct airspace *air)
{
    array_each (survey, air->surveys)
        shared_drop(*survey);
    array_free(air->surveys);
}

/* The highest place at which an ear would be, or that has room. */
static vec3 lookout(const struct airspace *air, const struct footing *footing)
{
    return footing_above(footing, fmin(air->request->ear_m, footing->headroom_m / 2));
}

void airspace_walk(const struct airspace *air, const footing_list *all, footing_set *patch,
                   bool (*joins)(struct footing *))
{
    static const int steps[][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    for (size_t k = 0; k < patch->count; k++) {
        const struct footing *here = patch->items[k];
        for (size_t side = 0; side < G_N_ELEMENTS(steps); side++) {
            int64_t column = here->column + steps[side][0];
            int64_t row = here->row + steps[side][1];
            for (struct footing *next = footings_from(all, column, row);
                 next < all->items + all->count && next->column == column && next->row == row;
                 next++) {
                if (fabs(next->at.z - here->at.z) <= air->request->spacing_m + FOOTING_KNEE_M &&
                    caster_sees(air->caster, lookout(air, here), lookout(air, next)) && joins(next))
                    array_push(*patch, next);
            }
        }
    }
}

static bool joins_air(struct footing *footing)
{
    bool is_new = !footing->is_in_air && isfinite(footing->headroom_m);
    footing->is_in_air |= is_new;
    return is_new;
}

static bool sees_air(const struct airspace *air, vec3 point)
{
    array_each (entry, air->surveys) {
        const struct survey *survey = *entry;
        if (caster_sees(air->caster, point,
                        geometry_place(air->caster->geometry, survey->source_m)))
            return true;
        int seen = 0;
        for (size_t k = 0; k < survey->probe_count; k++) {
            if (caster_sees(air->caster, point, survey->probes[k]) && ++seen == PROBES_TO_SEE)
                return true;
        }
    }
    /* Rays stop at a door, open or shut, and there is a room on each side of it. */
    const struct geometry *geometry = air->caster->geometry;
    array_each (door, geometry->doors) {
        vec3 centre = vec3_sub(door->centre_m, geometry->origin_m);
        double side_m =
            copysign(door->warp_m + OFF_DOOR_M, vec3_dot(vec3_sub(point, centre), door->normal));
        if (caster_sees(air->caster, point, vec3_step(centre, door->normal, side_m)))
            return true;
    }
    return false;
}

/* What the surveys' points do not see, far round corners, is found by walking. */
void airspace_mark(const struct airspace *air, footing_list *footings)
{
    footing_set patch = {0};
    array_each (footing, *footings) {
        if (footing->is_in_air || (isinf(footing->headroom_m) && !air->is_outdoors))
            continue;
        footing->is_in_air = sees_air(air, lookout(air, footing));
        if (!footing->is_in_air)
            continue;
        patch.count = 0;
        array_push(patch, footing);
        airspace_walk(air, footings, &patch, joins_air);
    }
    array_free(patch);
}
