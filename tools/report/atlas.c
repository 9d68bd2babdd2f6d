#include "tools/report/atlas.h"

#include "common/limits.h"
#include "tools/analysis/report_rows.h"

/* Neighbours are on one floor when no more than a rake and a step part them. */
#define STEEPEST_RAKE 0.8
#define HIGHEST_STEP_M 0.4

enum { NO_LEVEL = -1, BEING_LEVELLED = -2 };

typedef ARRAY(struct atlas_point *) point_list;

static int by_cell(const struct atlas_point *a, const struct atlas_point *b)
{
    return ORDER_OF(a->row, b->row) ?: ORDER_OF(a->column, b->column);
}

static int by_place(const void *first, const void *second)
{
    const struct atlas_point *a = first, *b = second;
    return by_cell(a, b) ?: ORDER_OF(a->at_m.z, b->at_m.z) ?: strcmp(a->name, b->name);
}

static int lowest_first(const void *first, const void *second)
{
    const struct atlas_point *const *a = first, *const *b = second;
    return ORDER_OF((*a)->at_m.z, (*b)->at_m.z) ?: ORDER_OF(*a, *b);
}

static int key_by_cell(const void *key, const void *point)
{
    return by_cell(key, point);
}

/* The points in one cell of the grid. */
struct stack {
    struct atlas_point *items;
    size_t count;
};

static struct stack stack_at(const struct atlas *atlas, int column, int row)
{
    struct atlas_point key = {.column = column, .row = row}, *all = atlas->points.items;
    struct stack stack = {bsearch(&key, all, atlas->points.count, sizeof key, key_by_cell)};
    while (stack.items && stack.items > all && !by_cell(stack.items - 1, &key))
        stack.items--;
    while (stack.items && stack.items + stack.count < all + atlas->points.count &&
           !by_cell(stack.items + stack.count, &key))
        stack.count++;
    return stack;
}

/* A floor that winds over itself, as a rake does that runs on into a balcony, is cut there. */
static void gather_floor(const struct atlas *atlas, point_list *floor)
{
    static const int steps[][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    for (size_t k = 0; k < floor->count * G_N_ELEMENTS(steps); k++) {
        const struct atlas_point *here = floor->items[k / G_N_ELEMENTS(steps)];
        const int *step = steps[k % G_N_ELEMENTS(steps)];
        struct stack stack = stack_at(atlas, here->column + step[0], here->row + step[1]);
        struct atlas_point *next = NULL;
        bool has_cell = false;
        array_each (point, stack) {
            has_cell |= point->level == BEING_LEVELLED;
            if (!next && point->level == NO_LEVEL &&
                fabs(point->at_m.z - here->at_m.z) <=
                    STEEPEST_RAKE * atlas->spacing_m + HIGHEST_STEP_M)
                next = point;
        }
        if (next && !has_cell) {
            next->level = BEING_LEVELLED;
            array_push(*floor, next);
        }
    }
}

/* The floor goes on the last plan that starts no higher, or else above all that it overlaps. */
static void level_floor(struct atlas *atlas, const point_list *floor)
{
    int level = 0;
    array_each (plan, atlas->levels) {
        if (plan->lowest_m <= floor->items[0]->at_m.z + HIGHEST_STEP_M)
            level = (int)(plan - atlas->levels.items);
    }
    array_each (point, *floor) {
        struct stack stack = stack_at(atlas, (*point)->column, (*point)->row);
        array_each (other, stack)
            level = MAX(level, other->level + 1);
    }
    if ((size_t)level == atlas->levels.count)
        array_push(atlas->levels, (struct atlas_level){INFINITY, -INFINITY});
    struct atlas_level *plan = &atlas->levels.items[level];
    array_each (point, *floor) {
        (*point)->level = level;
        plan->lowest_m = fmin(plan->lowest_m, (*point)->at_m.z);
        plan->highest_m = fmax(plan->highest_m, (*point)->at_m.z);
    }
}

static void find_levels(struct atlas *atlas)
{
    point_list rising = {0}, floor = {0};
    array_each (point, atlas->points)
        array_push(rising, point);
    array_sort(rising, lowest_first);
    array_each (first, rising) {
        if ((*first)->level != NO_LEVEL)
            continue;
        (*first)->level = BEING_LEVELLED;
        floor.count = 0;
        array_push(floor, *first);
        gather_floor(atlas, &floor);
        level_floor(atlas, &floor);
    }
    array_free(rising);
    array_free(floor);
}

static void drop_empty_levels(struct atlas *atlas)
{
    for (size_t level = atlas->levels.count; level--;) {
        if (isfinite(atlas->levels.items[level].highest_m))
            continue;
        array_remove(atlas->levels, level);
        array_each (point, atlas->points)
            point->level -= point->level > (int)level;
    }
}

static void index_pairs(struct atlas *atlas, const struct results *results)
{
    g_autoptr(GHashTable) point_of = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) row_of = g_hash_table_new(g_str_hash, g_str_equal);
    atlas->pairs = g_new0(const struct report_pair *, atlas->sources->len * atlas->points.count);
    array_each (point, atlas->points)
        g_hash_table_insert(point_of, (void *)point->name, point);
    for (guint k = 0; k < atlas->sources->len; k++)
        g_hash_table_insert(row_of, atlas->sources->pdata[k],
                            atlas->pairs + k * atlas->points.count);
    array_each (pair, results->pairs) {
        const struct report_pair **row = g_hash_table_lookup(row_of, pair->source);
        const struct atlas_point *point = g_hash_table_lookup(point_of, pair->listener);
        if (pair->placed)
            row[point - atlas->points.items] = pair;
    }
}

struct atlas atlas_create(const struct results *results)
{
    struct atlas atlas = {results->grid_spacing_m,
                          {INFINITY, INFINITY, INFINITY},
                          {-INFINITY, -INFINITY, -INFINITY},
                          .sources = report_sources(results->pairs.items, results->pairs.count)};
    g_autoptr(GHashTable) met = g_hash_table_new(g_str_hash, g_str_equal);
    array_each (pair, results->pairs) {
        if (!atlas.spacing_m || !pair->placed || !g_hash_table_add(met, (void *)pair->listener))
            continue;
        array_push(atlas.points,
                   (struct atlas_point){pair->listener, pair->listener_m, .level = NO_LEVEL});
        atlas.low_m = vec3_min(atlas.low_m, pair->listener_m);
        atlas.high_m = vec3_max(atlas.high_m, pair->listener_m);
    }
    /* A saved result may hold anything. */
    if (!(vec3_distance(atlas.low_m, atlas.high_m) < LIMIT_GRID_COLUMNS * atlas.spacing_m) ||
        atlas.points.count * atlas.sources->len > LIMIT_GRID_PAIRS)
        atlas.points.count = 0;
    if (!atlas.points.count)
        return atlas;
    array_each (point, atlas.points) {
        point->column = (int)lround((point->at_m.x - atlas.low_m.x) / atlas.spacing_m);
        point->row = (int)lround((point->at_m.y - atlas.low_m.y) / atlas.spacing_m);
    }
    array_sort(atlas.points, by_place);
    /* A balcony's parts that overlap nothing may come before its plan is known. */
    find_levels(&atlas);
    array_each (point, atlas.points)
        point->level = NO_LEVEL;
    array_each (plan, atlas.levels)
        plan->highest_m = -INFINITY;
    find_levels(&atlas);
    drop_empty_levels(&atlas);
    index_pairs(&atlas, results);
    return atlas;
}

void atlas_clear(struct atlas *atlas)
{
    array_free(atlas->points);
    array_free(atlas->levels);
    g_ptr_array_unref(atlas->sources);
    g_free(atlas->pairs);
}
