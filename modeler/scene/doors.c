#include "modeler/scene/doors.h"

#include "common/limits.h"
#include "common/shared.h"
#include "modeler/geometry/triangulate.h"

static void clear_plan(struct door_plan *plan)
{
    g_free(plan->name);
    g_free(plan->material);
    shared_drop(plan->shape);
}

void doors_clear(door_plan_list *plans)
{
    array_each (plan, *plans)
        clear_plan(plan);
    array_free(*plans);
}

door_plan_list doors_copy(const door_plan_list *plans)
{
    door_plan_list copy = {0};
    array_each (plan, *plans)
        array_push(copy, (struct door_plan){g_strdup(plan->name), shared_keep(plan->shape),
                                            g_strdup(plan->material), plan->open});
    return copy;
}

static bool same_shape(const struct mesh *a, const struct mesh *b)
{
    bool same = a && a->triangles.count == b->triangles.count;
    for (size_t k = 0; same && k < 3 * a->triangles.count; k++)
        same = vec3_equal(a->triangles.items[k / 3].corner[k % 3],
                          b->triangles.items[k / 3].corner[k % 3]);
    return same;
}

/* Tells whether the shape changed. */
static bool reshape(struct door_plan *plan, const struct message *message)
{
    size_t count = message->count / 3;
    g_autofree vec3 *corners = g_new(vec3, count);
    for (size_t k = 0; k < count; k++)
        corners[k] = vec3_from(message->numbers + 3 * k);
    struct mesh *shape = mesh_create();
    triangulate_into(shape, corners, count, 0);
    bool changed = !same_shape(plan->shape, shape);
    shared_replace(plan->shape, shape);
    return changed;
}

bool doors_apply(door_plan_list *plans, const struct message *message, uint64_t *revision,
                 struct error *error)
{
    size_t place = 0;
    while (place < plans->count && !g_str_equal(plans->items[place].name, message->name))
        place++;
    if (message->kind == MSG_DOOR_DESTROY) {
        if (place < plans->count) {
            *revision += plans->items[place].shape || plans->items[place].material;
            clear_plan(&plans->items[place]);
            array_remove(*plans, place);
        }
        return true;
    }
    if (message->count / 3 > LIMIT_DOOR_CORNERS)
        return FAIL(error, "a door has more than the limit of %d corners", LIMIT_DOOR_CORNERS);
    if (place == LIMIT_DOORS)
        return FAIL(error, "more than the limit of %d doors", LIMIT_DOORS);
    if (place == plans->count)
        array_push(*plans, (struct door_plan){g_strdup(message->name), .open = NAN});
    struct door_plan *plan = &plans->items[place];
    if (message->kind == MSG_DOOR_OPEN) {
        plan->open = message->numbers[0];
    } else if (message->kind == MSG_DOOR_POLYGON) {
        *revision += reshape(plan, message);
    } else if (g_strcmp0(plan->material, message->text) != 0) {
        g_free(plan->material);
        plan->material = g_strdup(message->text);
        ++*revision;
    }
    return true;
}

void doors_open_shares(const door_plan_list *plans, const struct geometry *geometry, double *shares)
{
    g_autoptr(GHashTable) given = g_hash_table_new(g_str_hash, g_str_equal);
    array_each (plan, *plans) {
        if (!isnan(plan->open))
            g_hash_table_insert(given, plan->name, &plan->open);
    }
    for (size_t k = 0; k < geometry->doors.count; k++) {
        const double *share = g_hash_table_lookup(given, geometry->doors.items[k].name);
        share = share ? share : g_hash_table_lookup(given, geometry->doors.items[k].family);
        shares[k] = share ? *share : shares[k];
    }
}
