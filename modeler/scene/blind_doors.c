#include "modeler/scene/blind_doors.h"

#include "common/shared.h"
#include "modeler/graph/partition.h"

#define SAME_SPREAD 1e-9

static void clear(void *object)
{
    struct blind_doors *blind = object;
    shared_drop(blind->with_all);
    g_free(blind->is_blind);
    g_free(blind->is_wall);
}

/* A portal, or a door that a message drew, is meant as an opening wherever it is. */
static bool may_be_blind(const struct door *door, const door_plan_list *plans)
{
    array_each (plan, *plans) {
        if (plan->shape && g_str_equal(plan->name, door->family))
            return false;
    }
    return !g_ascii_strncasecmp(door->family, "door", strlen("door"));
}

/* No move or turn of the whole changes it, and nearly any edit does. */
static double spread_m(const struct geometry *geometry)
{
    double sum_m = 0;
    array_each (vertex, geometry->vertices)
        sum_m += vec3_distance(*vertex, geometry->vertices.items[0]);
    return sum_m;
}

static bool is_only_moved(const struct geometry *now, const struct geometry *then)
{
    bool same = now->doors.count == then->doors.count && now->faces.count == then->faces.count;
    for (size_t k = 0; same && k < now->doors.count; k++)
        same = g_str_equal(now->doors.items[k].name, then->doors.items[k].name);
    return same && fabs(spread_m(now) / spread_m(then) - 1) < SAME_SPREAD;
}

static void judge(struct blind_doors *blind, int threads)
{
    struct caster *caster = caster_create(blind->with_all);
    struct partition *partition = partition_create(caster, threads);
    for (size_t k = 0; k < blind->with_all->doors.count; k++)
        blind->is_blind[k] &=
            partition->faults[k] != DOOR_IS_SOUND && partition->faults[k] != DOOR_IS_ONE_TOO_MANY;
    shared_drop(partition);
    shared_drop(caster);
}

static bool *find_walls(const struct blind_doors *blind, const door_plan_list *plans)
{
    size_t count = blind->with_all->doors.count;
    g_autofree double *shares = g_new0(double, count);
    doors_open_shares(plans, blind->with_all, shares);
    bool *is_wall = g_new0(bool, count);
    for (size_t k = 0; k < count; k++)
        is_wall[k] = blind->is_blind[k] && shares[k] == 0;
    return is_wall;
}

struct blind_doors *blind_doors_find(struct geometry *with_all, const door_plan_list *plans,
                                     const struct blind_doors *last, int threads)
{
    size_t count = with_all->doors.count;
    struct blind_doors *blind = shared_create(sizeof *blind, clear);
    *blind = (struct blind_doors){shared_keep(with_all), g_new0(bool, count)};
    bool any_may = false;
    for (size_t k = 0; k < count; k++)
        any_may |= blind->is_blind[k] = may_be_blind(&with_all->doors.items[k], plans);
    if (any_may && last && is_only_moved(with_all, last->with_all)) {
        for (size_t k = 0; k < count; k++)
            blind->is_blind[k] &= last->is_blind[k];
    } else if (any_may && with_all->faces.count) {
        judge(blind, threads);
    }
    blind->is_wall = find_walls(blind, plans);
    for (size_t k = 0; k < count; k++)
        blind->has_walls |= blind->is_wall[k];
    return blind;
}

bool blind_doors_are_stale(const struct blind_doors *blind, const door_plan_list *plans)
{
    if (!blind || !blind->with_all->doors.count)
        return false;
    g_autofree bool *is_wall = find_walls(blind, plans);
    return memcmp(is_wall, blind->is_wall, blind->with_all->doors.count * sizeof *is_wall) != 0;
}
