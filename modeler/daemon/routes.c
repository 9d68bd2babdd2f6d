#include "modeler/daemon/routes.h"

#include "common/fnv.h"
#include "common/limits.h"
#include "common/shared.h"

/* An order may be out of reach, or a source may never rest. */
#define LONGEST_HOLD_S 1.0

enum { PATH_ID_BITS = 40 };

/* The dialects carry single precision, so a finer change is none. */
static uint64_t digest_number(uint64_t digest, double value)
{
    union {
        float number;
        uint32_t bits;
    } single = {(float)value};
    digest = fnv_step(digest, single.bits);
    return digest ^ digest >> 29;
}

static uint64_t digest_point(uint64_t digest, vec3 point)
{
    return digest_number(digest_number(digest_number(digest, point.x), point.y), point.z);
}

static struct edge_gain through_doors(const struct solution *solution,
                                      const struct solved_path *path)
{
    const struct geometry *geometry = solution->acoustics->geometry;
    int order = path->report.order;
    vec3 points[LIMIT_ORDER + 2];
    uint32_t reflectors[LIMIT_ORDER];
    points[0] = vec3_sub(solution->source_m, geometry->origin_m);
    points[order + 1] = vec3_sub(solution->listener_m, geometry->origin_m);
    for (int k = 0; k < order; k++) {
        const struct bounce *bounce = &solution->bounces.items[path->first_bounce + k];
        points[k + 1] = vec3_sub(bounce->point_m, geometry->origin_m);
        reflectors[k] = bounce->reflector;
    }
    struct edge_gain kept;
    bands_from_list(&(double){1}, 1, kept.amplitude);
    door_paths_follow(&(struct door_events){0}, solution->acoustics, points, reflectors, order,
                      kept.amplitude);
    return kept;
}

static void add_route(struct route_set *set, const struct solution *solution,
                      const struct solved_path *path)
{
    struct route route = {.key = solution->pair << PATH_ID_BITS ^ (uint64_t)path->report.id,
                          .order = path->report.order,
                          .first_point = set->points_m.count,
                          .length_m = path->report.length_m};
    array_push(set->points_m, solution->source_m);
    for (int k = 0; k < route.order; k++) {
        const struct bounce *bounce = &solution->bounces.items[path->first_bounce + k];
        const struct material *material = &solution->acoustics->surfaces[bounce->material].material;
        for (int band = 0; !bounce->diffracts && band < BANDS; band++)
            route.absorption[band] += (1 - route.absorption[band]) * material->absorption[band];
        array_push(set->points_m, bounce->point_m);
    }
    for (uint32_t k = 0; k < path->crossing_count; k++) {
        uint32_t material = solution->crossings.items[path->first_crossing + k].material;
        const double *passed = solution->acoustics->surfaces[material].material.transmission;
        for (int band = 0; band < BANDS; band++)
            route.absorption[band] = 1 - (1 - route.absorption[band]) * passed[band];
    }
    struct edge_gain rest = path->kind == PATH_DIFFRACTED
                                ? solution->edge_gains.items[path->edge_gain]
                                : through_doors(solution, path);
    for (int band = 0; band < BANDS; band++) {
        double kept = CLAMP(rest.amplitude[band], 0, 1);
        route.absorption[band] += (1 - route.absorption[band]) * (1 - kept * kept);
    }
    array_push(set->points_m, solution->listener_m);
    route.digest = fnv_step(FNV_START, route.key);
    for (int k = 0; k < route.order + 2; k++)
        route.digest = digest_point(route.digest, route_points_m(set, &route)[k]);
    for (int band = 0; band < BANDS; band++)
        route.digest = digest_number(route.digest, route.absorption[band]);
    route.digest |= 1;
    set->digest += route.digest;
    array_push(set->routes, route);
}

static int lowest_and_shortest_first(const void *a, const void *b)
{
    const struct path_report *first = &(*(const struct solved_path *const *)a)->report;
    const struct path_report *second = &(*(const struct solved_path *const *)b)->report;
    if (first->order != second->order)
        return ORDER_OF(first->order, second->order);
    return first->length_m != second->length_m ? ORDER_OF(first->length_m, second->length_m)
                                               : ORDER_OF(first->id, second->id);
}

static struct route_set make_set(const struct solution *solution, const struct ims_target *target)
{
    struct route_set set = {
        .pair = solution->pair,
        .digest = digest_point(digest_point(FNV_START, solution->source_m), solution->listener_m),
        .source = solution->source,
        .listener = solution->listener,
        .source_pose = {solution->source_m, QUAT_IDENTITY},
        .listener_pose = {solution->listener_m, QUAT_IDENTITY},
    };
    ARRAY(const struct solved_path *) chosen = {0};
    array_each (path, solution->paths) {
        /* The dialects have no sign, and a path that should cancel sound would add to it. */
        if (path->kind == PATH_DIFFRACTED && path->report.gain[BAND_1_KHZ] <= 0)
            continue;
        if (path->report.order >= target->least_order && path->report.order <= target->most_order)
            array_push(chosen, path);
    }
    array_sort(chosen, lowest_and_shortest_first);
    for (size_t k = 0; k < MIN(chosen.count, target->most_paths); k++)
        add_route(&set, solution, chosen.items[k]);
    array_free(chosen);
    return set;
}

static void drop_sets(struct routes *routes)
{
    array_each (set, routes->sets) {
        array_free(set->routes);
        array_free(set->points_m);
    }
    array_each (origin, routes->origins)
        shared_drop(*origin);
    array_free(routes->sets);
    array_free(routes->origins);
}

static bool hold_back(struct routes *routes, const struct solution *solution, double until_s,
                      double now_s)
{
    if (now_s >= until_s ||
        solution->order >= MIN(routes->first_order, solution->acoustics->settings.order))
        return false;
    routes->held_until_s = until_s;
    return true;
}

bool routes_refresh(struct routes *routes, struct modeler *modeler, double now_s)
{
    struct modeler_news news = {routes->revision};
    modeler_get_news(modeler, &news);
    struct routes before = *routes;
    *routes = (struct routes){before.target, before.first_order, .revision = news.revision};
    double hold_until_s = before.held_until_s ? before.held_until_s : now_s + LONGEST_HOLD_S;
    size_t old = 0, kept = 0;
    array_each (entry, news.solutions) {
        struct solution *solution = *entry;
        while (old < before.sets.count && before.sets.items[old].pair < solution->pair)
            old++;
        bool is_known = old < before.sets.count && before.sets.items[old].pair == solution->pair;
        if (!is_known &&
            (!solution->acoustics ||
             !ims_target_matches(&routes->target, solution->source, solution->listener) ||
             hold_back(routes, solution, hold_until_s, now_s)))
            continue;
        array_push(routes->origins, shared_keep(solution));
        if (is_known && before.origins.items[old] == solution) {
            array_push(routes->sets, before.sets.items[old]);
            before.sets.items[old] = (struct route_set){0};
            kept++;
        } else {
            array_push(routes->sets, make_set(solution, &routes->target));
        }
    }
    bool has_changed = kept != before.sets.count || kept != routes->sets.count;
    drop_sets(&before);
    modeler_news_clear(&news);
    return has_changed;
}

void routes_orient(struct routes *routes, struct modeler *modeler)
{
    array_each (set, routes->sets)
        modeler_get_orientations(modeler, set->pair, &set->source_pose.orientation,
                                 &set->listener_pose.orientation);
}

void routes_clear(struct routes *routes)
{
    drop_sets(routes);
    ims_target_clear(&routes->target);
}
