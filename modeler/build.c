/* The steps that build: geometry first, then every source's low orders before anyone's high ones.
 */
#include "common/shared.h"
#include "modeler/geometry/doorways.h"
#include "modeler/state.h"

/* A source that moves all the time would never get past order 1 if each move ended its tree. So a
 * tree may finish while it is near and cheap, as it still proposes the right paths. */
#define STALE_TREE_REACH_M 0.5
enum { STALE_TREE_WORK = 500000 };

/* In a huge mesh time runs out before memory, so the budget also bounds the work: a few seconds for
 * the default. Order 1 alone costs several looks at every facet. */
enum { HUGE_FACETS = 4000, BYTES_A_UNIT_OF_WORK = 256, LEAST_WORK_A_FACET = 40 };

/* For so few, finding a last order's paths costs less than growing its beams. */
enum { FEW_LISTENERS = 3 };

enum step_kind { STEP_NONE, STEP_GEOMETRY, STEP_PLANT, STEP_GROW };

struct step {
    enum step_kind kind;
    size_t source;
    int rank; /* the lowest goes first */
};

bool build_is_huge(const struct geometry *geometry)
{
    return geometry->facets.count > HUGE_FACETS;
}

int build_beam_order(const struct modeler *modeler, const struct actor *source)
{
    bool is_known = source->tree && source->tree->geometry == modeler->geometry;
    return is_known ? MIN(source->order_in_budget, modeler->settings.order)
                    : modeler->settings.order;
}

static double drift_m(const struct actor *source)
{
    return vec3_distance(source->tree->source_m, source->pose.position_m);
}

static bool is_worth_growing(const struct modeler *modeler, const struct actor *source)
{
    const struct beam_tree *tree = source->tree;
    return tree->order < modeler->settings.order &&
           (drift_m(source) == 0 ||
            (drift_m(source) < STALE_TREE_REACH_M && tree->work < STALE_TREE_WORK));
}

void build_cancel_stale(struct modeler *modeler)
{
    const struct actor *source = modeler->growing;
    if (source && (modeler->stopped || modeler->geometry_revision != modeler->rooms.revision ||
                   !is_worth_growing(modeler, source)))
        atomic_store(&source->tree->cancelled, true);
}

static struct step source_step(const struct modeler *modeler, size_t index, double slack_m)
{
    const struct actor *source = modeler->cast.sources.items[index];
    const struct beam_tree *tree = source->tree;
    if (!tree || tree->geometry != modeler->geometry || drift_m(source) >= STALE_TREE_REACH_M)
        return (struct step){STEP_PLANT, index};
    if (tree_can_grow(tree) && is_worth_growing(modeler, source))
        return (struct step){STEP_GROW, index, tree->order};
    if (tree_reach(tree, tree->order) < build_beam_order(modeler, source) ||
        drift_m(source) > slack_m)
        return (struct step){STEP_PLANT, index, MIN(tree->order, FAIR_ORDER)};
    return (struct step){STEP_NONE};
}

static struct step choose_step(const struct modeler *modeler, double slack_m)
{
    if (modeler->geometry_revision != modeler->rooms.revision)
        return (struct step){STEP_GEOMETRY};
    struct step best = {STEP_NONE};
    for (size_t k = 0; k < modeler->cast.sources.count; k++) {
        struct step step = source_step(modeler, k, slack_m);
        size_t next = modeler->next_source[MIN(step.rank, FAIR_ORDER)];
        bool has_the_turn = step.rank == best.rank && k >= next && best.source < next;
        if (step.kind != STEP_NONE &&
            (best.kind == STEP_NONE || step.rank < best.rank || has_the_turn))
            best = step;
    }
    return best;
}

bool build_is_due(struct modeler *modeler)
{
    return choose_step(modeler, 0).kind != STEP_NONE;
}

/* The steps below are entered and left with the lock, and let it go while they work. */

static void build_geometry(struct modeler *modeler)
{
    ARRAY(struct placed_mesh) rooms = {0};
    array_each (room, modeler->rooms.list) {
        if (shared_keep(room->mesh))
            array_push(rooms, room_placed(room));
    }
    door_plan_list doors = doors_copy(&modeler->doors);
    uint64_t revision = modeler->rooms.revision;
    pthread_mutex_unlock(&modeler->lock);
    struct geometry *geometry =
        geometry_create_with_doors(rooms.items, rooms.count, doors.items, doors.count);
    struct blind_doors *blind =
        blind_doors_find(geometry, &doors, modeler->blind_doors, modeler->config.threads);
    if (blind->has_walls)
        shared_replace(geometry, geometry_create_with_walls(rooms.items, rooms.count, doors.items,
                                                            doors.count, blind->is_wall));
    doors_clear(&doors);
    array_each (room, rooms)
        shared_drop(room->mesh);
    array_free(rooms);
    pthread_mutex_lock(&modeler->lock);
    shared_replace(modeler->geometry, geometry);
    shared_replace(modeler->acoustics, NULL);
    shared_replace(modeler->blind_doors, blind);
    modeler->geometry_revision = revision;
    modeler->rooms.revision += blind_doors_are_stale(blind, &modeler->doors);
}

static bool may_end_short(struct modeler *modeler, int order)
{
    return modeler->config.is_still && order > 1 &&
           modeler->cast.listeners.count <= FEW_LISTENERS && !build_is_huge(modeler->geometry) &&
           !modeler_acoustics(modeler)->transmits;
}

static void plant_tree(struct modeler *modeler, struct actor *source)
{
    struct geometry *geometry = modeler->geometry;
    size_t bytes = modeler->config.beam_bytes / MAX(modeler->cast.sources.count, 1);
    struct tree_budget budget = {bytes,
                                 build_is_huge(geometry) ? bytes / BYTES_A_UNIT_OF_WORK : SIZE_MAX};
    /* An order that was over the budget is not tried again until the walls change. */
    if (!source->tree || source->tree->geometry != geometry)
        source->order_in_budget =
            geometry->facets.count > budget.work / LEAST_WORK_A_FACET ? 0 : LIMIT_ORDER;
    int order = MIN(source->order_in_budget, modeler->settings.order);
    bool ends_short = order == modeler->settings.order && may_end_short(modeler, order);
    shared_replace(source->tree,
                   tree_create(geometry, source->pose.position_m, order - ends_short, budget));
    source->tree->ends_short = ends_short;
}

static void grow_tree(struct modeler *modeler, struct actor *source)
{
    modeler->growing = source;
    pthread_mutex_unlock(&modeler->lock);
    tree_grow(source->tree, modeler->config.threads);
    pthread_mutex_lock(&modeler->lock);
    modeler->growing = NULL;
    if (source->tree->over_budget)
        source->order_in_budget = source->tree->order;
}

static void build_for_source(struct modeler *modeler, struct step step)
{
    struct actor *source = shared_keep(modeler->cast.sources.items[step.source]);
    modeler->next_source[MIN(step.rank, FAIR_ORDER)] = step.source + 1;
    if (step.kind == STEP_PLANT)
        plant_tree(modeler, source);
    if (tree_can_grow(source->tree))
        grow_tree(modeler, source);
    shared_drop(source);
}

bool modeler_build(struct modeler *modeler, double slack_m)
{
    modeler_begin_step(modeler);
    struct step step = modeler->stopped ? (struct step){STEP_NONE} : choose_step(modeler, slack_m);
    if (step.kind != STEP_NONE) {
        modeler->building = true;
        if (step.kind == STEP_GEOMETRY)
            build_geometry(modeler);
        else
            build_for_source(modeler, step);
        modeler->building = false;
        modeler_signal_change(modeler);
    }
    pthread_mutex_unlock(&modeler->lock);
    return step.kind != STEP_NONE;
}
