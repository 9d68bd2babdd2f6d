#include "modeler/beams/tree.h"

#include "common/shared.h"
#include "modeler/beams/proof.h"
#include "modeler/beams/reach.h"
#include "tests/modeler/shapes.h"
#include "tests/support/check.h"

static const struct tree_budget unlimited = {SIZE_MAX, SIZE_MAX};

static struct beam_tree *plant(int order, struct tree_budget budget)
{
    struct random random = random_stream(1, 0);
    struct geometry *geometry = shapes_geometry(shapes_cluttered_room(&random), TRANSFORM_IDENTITY);
    struct beam_tree *tree = tree_create(geometry, (vec3){2.6, 0.3, 1.2}, order, budget);
    shared_drop(geometry);
    return tree;
}

static struct beam_tree *grown(struct beam_tree *tree, int threads)
{
    while (tree_can_grow(tree))
        tree_grow(tree, threads);
    return tree;
}

/* Of every beam's sides and ancestry, in the tree's order. */
static const char *fingerprint(const struct beam_tree *tree, int order)
{
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA1);
    for (size_t k = 0; k < tree->levels[order].block_count; k++) {
        const struct beam_block *block = &tree->levels[order].blocks[k];
        array_each (sides, block->sides)
            g_checksum_update(sum, (const guchar *)sides, sizeof *sides);
        array_each (beam, block->beams) {
            for (const struct beam *at = beam; at; at = at->parent)
                g_checksum_update(sum, (const guchar *)&at->reflector, sizeof at->reflector);
        }
    }
    return g_intern_string(g_checksum_get_string(sum));
}

TEST(any_count_of_threads_grows_the_same_tree)
{
    struct beam_tree *alone = grown(plant(5, unlimited), 1);
    assert_true(alone->levels[5].beam_count > 1000);
    for (int threads = 2; threads < 10; threads += 3) {
        struct beam_tree *together = grown(plant(5, unlimited), threads);
        for (int order = 1; order <= 5; order++)
            assert_string_equal(fingerprint(together, order), fingerprint(alone, order));
        shared_drop(together);
    }
    shared_drop(alone);
}

TEST(a_budget_ends_the_tree_at_a_whole_order)
{
    const struct tree_budget budgets[] = {{1 << 20, SIZE_MAX}, {SIZE_MAX, 20000}};
    for (size_t k = 0; k < G_N_ELEMENTS(budgets); k++) {
        struct beam_tree *tree = grown(plant(LIMIT_ORDER, budgets[k]), 2);
        assert_true(tree->over_budget);
        assert_in_range(tree->order, 2, 12);
        assert_true(tree->bytes <= budgets[k].bytes);
        struct beam_tree *whole = grown(plant(tree->order, unlimited), 1);
        assert_string_equal(fingerprint(tree, tree->order), fingerprint(whole, tree->order));
        assert_int_equal(tree->bytes, whole->bytes);
        shared_drop(whole);
        shared_drop(tree);
    }
}

static void *grow_on_two_threads(void *tree)
{
    return grown(tree, 2);
}

TEST(cancelling_ends_the_growth_and_keeps_the_finished_orders)
{
    struct beam_tree *tree = plant(LIMIT_ORDER, (struct tree_budget){1 << 30, SIZE_MAX});
    GThread *grower = g_thread_new("grower", grow_on_two_threads, tree);
    while (tree->order < 3)
        g_usleep(100);
    tree->cancelled = true;
    g_thread_join(grower);
    assert_false(tree->over_budget);
    assert_int_equal(tree->levels[tree->order + 1].block_count, 0);
    struct beam_tree *whole = grown(plant(3, unlimited), 1);
    assert_string_equal(fingerprint(tree, 3), fingerprint(whole, 3));
    shared_drop(whole);
    shared_drop(tree);
}

static void note(void *found, const uint32_t *reflectors, int order)
{
    for (int k = 0; k < order; k++)
        g_string_append_printf(found, "%u%c", reflectors[k], k + 1 < order ? '-' : ' ');
}

TEST(a_step_tests_few_beams_and_finds_what_a_full_scan_finds)
{
    enum { ORDER = 4, STEPS = 200 };
    struct beam_tree *tree = grown(plant(ORDER, unlimited), 1);
    struct watch walking = {0};
    size_t tested_walking = 0, tested_afresh = 0;
    for (int step = 0; step < STEPS; step++) {
        vec3 listener = {-1 + 0.01 * step, sin(0.01 * step), 0.1};
        g_autoptr(GString) got = g_string_new("");
        g_autoptr(GString) wanted = g_string_new("");
        struct watch fresh = {0};
        watch_scan(&walking, tree, ORDER, listener, note, got);
        watch_scan(&fresh, tree, ORDER, listener, note, wanted);
        assert_true(wanted->len > 0);
        assert_string_equal(got->str, wanted->str);
        tested_walking += walking.beams_tested;
        tested_afresh += fresh.beams_tested;
        watch_clear(&fresh);
    }
    assert_below(tested_walking, tested_afresh / 2.0);
    watch_clear(&walking);
    shared_drop(tree);
}

struct proven {
    const struct beam_tree *tree;
    vec3 listener;
    int order;
    GHashTable *identities;
};

static void prove(void *context, const uint32_t *reflectors, int order)
{
    const struct proven *proven = context;
    const struct geometry *geometry = proven->tree->geometry;
    struct proof proof;
    if (order == proven->order &&
        proof_find(geometry, geometry_place(geometry, proven->tree->source_m), proven->listener,
                   reflectors, order, &proof))
        g_hash_table_add(proven->identities,
                         GSIZE_TO_POINTER(proof_identity(geometry, reflectors, order)));
}

TEST(the_listeners_images_reach_the_paths_of_the_next_order)
{
    struct beam_tree *tree = grown(plant(4, unlimited), 1);
    struct random random = {9};
    size_t paths = 0;
    for (int trial = 0; trial < 60; trial++) {
        vec3 listener = geometry_place(tree->geometry, shapes_point_in(&random, SHAPES_CORE_M));
        struct proven got = {tree, listener, 2 + trial % 3, g_hash_table_new(NULL, NULL)};
        struct proven wanted = {tree, listener, got.order, g_hash_table_new(NULL, NULL)};
        struct watch watch = {0};
        watch_scan(&watch, tree, got.order, listener, prove, &wanted);
        reach_scan(tree, got.order - 1, listener, prove, &got);
        paths += g_hash_table_size(wanted.identities);
        assert_int_equal(g_hash_table_size(got.identities), g_hash_table_size(wanted.identities));
        watch_scan(&watch, tree, got.order, listener, prove, &got);
        assert_int_equal(g_hash_table_size(got.identities), g_hash_table_size(wanted.identities));
        g_hash_table_destroy(got.identities);
        g_hash_table_destroy(wanted.identities);
        watch_clear(&watch);
    }
    assert_true(paths > 500);
    shared_drop(tree);
}

RUN_TESTS(cmocka_unit_test(the_listeners_images_reach_the_paths_of_the_next_order),
          cmocka_unit_test(any_count_of_threads_grows_the_same_tree),
          cmocka_unit_test(a_budget_ends_the_tree_at_a_whole_order),
          cmocka_unit_test(cancelling_ends_the_growth_and_keeps_the_finished_orders),
          cmocka_unit_test(a_step_tests_few_beams_and_finds_what_a_full_scan_finds))
