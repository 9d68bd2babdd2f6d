#include "modeler/solve/solver.h"

#include "common/shared.h"
#include "modeler/beams/proof.h"
#include "modeler/beams/reach.h"
#include "modeler/solve/diffraction.h"
#include "modeler/solve/transmission.h"

/* Two paths of one order whose images are this near are one path, through a corner. */
#define SAME_IMAGE_M 1e-4

struct search {
    const struct situation *situation;
    const struct geometry *geometry;
    vec3 source, listener;
    struct solution *solution;
};

bool situation_equal(const struct situation *a, const struct situation *b)
{
    return a->acoustics == b->acoustics && a->tree == b->tree && a->tree_order == b->tree_order &&
           a->guesses == b->guesses && a->survey == b->survey && a->traced == b->traced &&
           a->graph == b->graph && vec3_equal(a->listener_m, b->listener_m) &&
           vec3_equal(a->source.position_m, b->source.position_m) &&
           directivity_equal(&a->directivity, &b->directivity) &&
           (quat_equal(a->source.orientation, b->source.orientation) ||
            directivity_is_omni(&a->directivity));
}

void situation_radiate(const struct situation *situation, struct path_report *report)
{
    directivity_amplitude(&situation->directivity, situation->source.orientation,
                          vec3_unit(report->first_m), report->gain);
    for (int band = 0; band < BANDS; band++)
        report->gain[band] *= exp(-situation->acoustics->air_per_m[band] * report->length_m / 2) /
                              MAX(report->length_m, PATH_SHORTEST_M);
}

void solver_take(struct solver *solver, const struct situation *situation)
{
    struct situation old = solver->situation;
    solver->situation = *situation;
    shared_keep(situation->acoustics);
    shared_keep(situation->directivity.balloon);
    shared_keep(situation->tree);
    shared_keep(situation->guesses);
    shared_keep(situation->survey);
    shared_keep(situation->traced);
    shared_keep(situation->graph);
    shared_drop(old.acoustics);
    shared_drop(old.directivity.balloon);
    shared_drop(old.tree);
    shared_drop(old.guesses);
    shared_drop(old.survey);
    shared_drop(old.traced);
    shared_drop(old.graph);
}

void solver_clear(struct solver *solver)
{
    solver_take(solver, &(struct situation){0});
    watch_clear(&solver->watch);
    watch_clear(&solver->guess_watch);
    shared_replace(solver->sightings[0], NULL);
    shared_replace(solver->sightings[1], NULL);
}

static void reflect_by_incidence(const struct search *search, const struct proof *proof,
                                 const uint32_t *reflectors, int order, struct path_report *report)
{
    vec3 direction = vec3_unit(vec3_sub(search->listener, proof->image));
    for (int k = order; k--;) {
        const struct surface *surface =
            &search->situation->acoustics->surfaces[proof->materials[k]];
        vec3 normal = search->geometry->reflectors.items[reflectors[k]].normal;
        spectrum reflected =
            incidence_reflected(&surface->incidence, fabs(vec3_dot(direction, normal)));
        for (int band = 0; band < BANDS; band++)
            report->gain[band] *= sqrtf(reflected.band[band] * surface->mirrored.band[band]);
        direction = vec3_reflect(direction, normal);
    }
}

static struct path_report describe(const struct search *search, const struct proof *proof,
                                   const uint32_t *reflectors, int order)
{
    const struct situation *situation = search->situation;
    struct path_report report = {.order = order,
                                 .first_m = vec3_sub(proof->points[1], search->source),
                                 .last_m = vec3_sub(proof->points[order], search->listener),
                                 .length_m = vec3_distance(proof->image, search->listener)};
    situation_radiate(situation, &report);
    if (situation->acoustics->settings.by_incidence) {
        reflect_by_incidence(search, proof, reflectors, order, &report);
        return report;
    }
    for (int k = 0; k < order; k++) {
        const struct surface *surface = &situation->acoustics->surfaces[proof->materials[k]];
        for (int band = 0; band < BANDS; band++)
            report.gain[band] *= surface->specular_amplitude[band];
    }
    return report;
}

static void weaken_last_path(struct solution *solution, const struct passage *passage)
{
    struct solved_path *path = &solution->paths.items[solution->paths.count - 1];
    path->kind = PATH_TRANSMITTED;
    path->first_crossing = (uint32_t)solution->crossings.count;
    path->crossing_count = (uint16_t)passage->count;
    array_append(solution->crossings, passage->crossings, (size_t)passage->count);
    for (int band = 0; band < BANDS; band++)
        path->report.gain[band] *= passage->amplitude[band];
}

static void try_path(void *context, const uint32_t *reflectors, int order)
{
    const struct search *search = context;
    struct solution *solution = search->solution;
    struct proof proof;
    struct passage passage;
    passage.count = 0;
    if (!proof_find(search->geometry, search->source, search->listener, reflectors, order,
                    &proof) &&
        !(proof.is_blocked && solution->acoustics->transmits &&
          transmission_pass(solution->acoustics, &proof, reflectors, order, &passage)))
        return;
    struct solved_path path = {proof_identity(search->geometry, reflectors, order),
                               describe(search, &proof, reflectors, order), solution->bounces.count,
                               proof.image};
    path.family = path.identity;
    if (!door_paths_follow(&path.doors, solution->acoustics, proof.points, reflectors, order,
                           path.report.gain))
        return;
    path.kind = path.doors.shut ? PATH_TRANSMITTED : PATH_SPECULAR;
    array_push(solution->paths, path);
    for (int k = 0; k < order; k++)
        array_push(solution->bounces,
                   (struct bounce){reflectors[k], proof.materials[k],
                                   vec3_add(proof.points[k + 1], search->geometry->origin_m)});
    if (passage.count)
        weaken_last_path(solution, &passage);
}

/* Need not wait for the tree's last order, which takes most of its time. Where walls let sound
 * through, it would find paths that the finished tree then loses. */
static void try_last_order(struct search *search)
{
    const struct situation *situation = search->situation;
    const struct beam_tree *tree = situation->tree;
    int order = search->solution->order;
    bool is_awaited = order && order + 1 == situation->acoustics->settings.order &&
                      order < tree->order_wanted && !tree->over_budget &&
                      !situation->acoustics->transmits && reach_is_quick(tree, order);
    if (is_awaited || tree_reach(tree, order) > order) {
        reach_scan(tree, order, search->listener, try_path, search);
        search->solution->order++;
    }
}

static void try_guess(void *context, const uint32_t *reflectors, int order)
{
    if (order > ((const struct search *)context)->solution->order)
        try_path(context, reflectors, order);
}

/* Tries the last solution's paths above `sure_order` again, so that they glide instead of leaving
 * and coming back. After an edit their reflectors are found by key. */
static void try_known_paths(struct search *search, const struct solution *last, int sure_order)
{
    int most_order = search->situation->acoustics->settings.order;
    if (!last->acoustics || sure_order >= most_order)
        return;
    const struct geometry *before = last->acoustics->geometry;
    array_each (path, last->paths) {
        int order = path->report.order, found = 0;
        if (order <= sure_order || order > most_order || path->kind == PATH_DIFFRACTED)
            continue;
        uint32_t reflectors[LIMIT_ORDER];
        for (; found < order; found++) {
            reflectors[found] = last->bounces.items[path->first_bounce + found].reflector;
            if (before != search->geometry &&
                !geometry_find_key(search->geometry,
                                   before->reflectors.items[reflectors[found]].key,
                                   &reflectors[found]))
                break;
        }
        if (found == order)
            try_path(search, reflectors, order);
    }
}

static int shortest_first(const void *a, const void *b)
{
    const struct solved_path *first = a, *second = b;
    return first->report.length_m != second->report.length_m
               ? ORDER_OF(first->report.length_m, second->report.length_m)
               : ORDER_OF(first->first_bounce, second->first_bounce);
}

static int by_identity(const void *a, const void *b)
{
    const struct solved_path *first = a, *second = b;
    return first->identity != second->identity ? ORDER_OF(first->identity, second->identity)
                                               : shortest_first(a, b);
}

/* Leaves each path once, by identity; past the limit, the shortest. */
static void remove_repeats(struct solution *solution)
{
    struct solved_path *paths = solution->paths.items;
    array_sort(solution->paths, shortest_first);
    size_t kept = 0;
    for (size_t k = 0; k < solution->paths.count && kept < LIMIT_PAIR_PATHS; k++) {
        bool repeated = false;
        for (size_t other = kept;
             !repeated && other-- &&
             paths[k].report.length_m - paths[other].report.length_m < SAME_IMAGE_M;)
            repeated = paths[k].report.order == paths[other].report.order &&
                       vec3_distance(paths[k].image, paths[other].image) < SAME_IMAGE_M;
        if (!repeated)
            paths[kept++] = paths[k];
    }
    solution->paths.count = kept;
    array_sort(solution->paths, by_identity);
    kept = 0;
    for (size_t k = 0; k < solution->paths.count; k++) {
        if (!kept || paths[k].identity != paths[kept - 1].identity)
            paths[kept++] = paths[k];
    }
    solution->paths.count = kept;
}

static void number_paths(struct solver *solver, path_list *paths, const path_list *last)
{
    size_t known = 0;
    array_each (path, *paths) {
        while (known < last->count && last->items[known].identity < path->identity)
            known++;
        bool lives_on = known < last->count && last->items[known].identity == path->identity;
        path->report.id = lives_on ? last->items[known].report.id : solver->next_path_id++;
    }
}

/* Theory stands in until the first rays are in. */
static void add_diffuse_tail(const struct situation *situation, struct solution *solution)
{
    bool is_in_sight = false;
    array_each (path, solution->paths)
        is_in_sight |= path->kind == PATH_SPECULAR;
    if (!is_in_sight &&
        !(situation->survey && survey_reaches(situation->survey, situation->listener_m)))
        return;
    double power[BANDS], carried[BANDS] = {0};
    directivity_power(&situation->directivity, power);
    array_each (path, solution->paths) {
        for (int band = 0; path->report.order && path->kind != PATH_DIFFRACTED && band < BANDS;
             band++)
            carried[band] += path->report.gain[band] * path->report.gain[band];
    }
    diffuse_tail(&solution->field, power, carried, situation->acoustics->settings.order,
                 &solution->tail);
}

static void add_tail(const struct situation *situation, struct solution *solution,
                     const struct solution *last)
{
    const struct acoustics *acoustics = situation->acoustics;
    /* Between an edit and its survey the room rings as it did. */
    solution->field = situation->survey ? diffuse_field(situation->survey, acoustics) : last->field;
    if (!situation->traced && acoustics->settings.tail != TAIL_NONE)
        add_diffuse_tail(situation, solution);
    solution_take_tail(solution, situation->traced);
}

struct solution *solver_run(struct solver *solver, const struct solution *last)
{
    const struct situation *situation = &solver->situation;
    const struct geometry *geometry = situation->acoustics->geometry;
    struct solution *solution = solution_create(last->pair, last->source, last->listener);
    solution->acoustics = shared_keep(situation->acoustics);
    solution->source_m = situation->source.position_m;
    solution->listener_m = situation->listener_m;
    struct search search = {situation, geometry, geometry_place(geometry, solution->source_m),
                            geometry_place(geometry, solution->listener_m), solution};
    try_path(&search, NULL, 0);
    if (situation->tree) {
        watch_scan(&solver->watch, situation->tree, situation->tree_order, search.listener,
                   try_path, &search);
        if (vec3_equal(situation->tree->source_m, solution->source_m))
            solution->order = situation->tree_order;
        try_last_order(&search);
    }
    int order_wanted = situation->acoustics->settings.order;
    if (situation->guesses && solution->order < order_wanted)
        watch_scan(&solver->guess_watch, situation->guesses,
                   MIN(situation->guesses->order, order_wanted), search.listener, try_guess,
                   &search);
    transmission_propose(situation->acoustics, try_path, &search);
    try_known_paths(&search, last, solution->order);
    remove_repeats(solution);
    if (situation->acoustics->settings.diffracts)
        diffraction_add(solver, solution);
    number_paths(solver, &solution->played, solution_played(last));
    number_paths(solver, &solution->paths,
                 solution->played.count ? &solution->played : solution_played(last));
    add_tail(situation, solution, last);
    return solution;
}
