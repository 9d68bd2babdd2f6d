#include "tools/analysis/results.h"

#include "tests/support/check.h"
#include "tests/support/scratch.h"

static char *printed(const struct results *results, json_t *more)
{
    char *text;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    results_print(results, more, stream);
    fclose(stream);
    return text;
}

static double any_figure(GRand *random)
{
    double size = pow(10, g_rand_double_range(random, -9, 2));
    return g_rand_int_range(random, 0, 8) ? g_rand_double_range(random, -1, 1) * size : NAN;
}

static void add_any_pair(struct results *results, GRand *random)
{
    double times_s[BANDS];
    struct report_pair pair = {"a \"{b}\"\n\xff",
                               "\\",
                               .sabine_s = times_s,
                               .rays = g_rand_int_range(random, 0, 3),
                               .placed = g_rand_boolean(random),
                               .listener_m = {6.5e6 + g_rand_double(random), 0.1, -0.0}};
    figures_clear(&pair.figures);
    for (int band = 0; band < BANDS; band++) {
        times_s[band] = any_figure(random);
        for (int parameter = 0; parameter < PARAMETERS; parameter++) {
            pair.figures.value[parameter][band] = any_figure(random);
            pair.figures.uncertainty[parameter][band] = any_figure(random);
            pair.figures.average_uncertainty[parameter] = any_figure(random);
        }
    }
    pair.figures.sti = any_figure(random);
    results_add(results, &pair);
}

TEST(what_is_read_prints_as_the_same_bytes)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    struct results first = {.grid_spacing_m = 0.7}, second = {0};
    for (int k = 0; k < 50; k++)
        add_any_pair(&first, random);
    json_auto_t *more = json_pack("{s[ii]}", "part", 1, 4), *more_read = NULL;
    g_autofree char *saved = printed(&first, more);
    struct error error;
    assert_succeeds(results_read(&second, scratch_text("saved.json", saved), &more_read, &error));
    g_autofree char *again = printed(&second, more_read);
    assert_string_equal(again, saved);
    for (size_t k = 0; k < first.pairs.count; k++) {
        if (first.pairs.items[k].placed)
            assert_near_point(second.pairs.items[k].listener_m, first.pairs.items[k].listener_m,
                              1e-6);
    }
    results_clear(&first);
    results_clear(&second);
}

#define HEAD                                                                                       \
    "{\"format_version\": 1,\n"                                                                    \
    "\"bands_hz\": [31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000], \"pairs\": [\n"
#define NAMES "{\"source\": \"{\\\"\", \"listener\": \"b\""

TEST(damage_is_refused_with_its_line)
{
    static const char *const cases[][2] = {
        {"", "bad.json:1: the file is empty"},
        {"{", "bad.json:1: the JSON is damaged"},
        {"[]", "bad.json:1: this is not a saved result"},
        {"{\n\"format_version\": 2}", "bad.json:2: its format is version 2"},
        {"{\"format_version\": 1,\n\n\"bands_hz\": [1]}", "bad.json:3: 'bands_hz'"},
        {HEAD NAMES "},\n" NAMES, "bad.json:4: the JSON is damaged"},
        {HEAD NAMES "},\n" NAMES ", \"T30\": [1]}]}", "bad.json:4: pair 2 is damaged: 'T30'"},
        {HEAD NAMES ", \"STI\": \"high\"}]}", "bad.json:3: pair 1 is damaged: 'STI'"},
        {HEAD NAMES ", \"rays\": -1}]}", "'rays' is not a count"},
        {HEAD "{}]}", "bad.json:3: pair 1 is damaged: it has no name"},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        struct results results = {0};
        struct error error;
        assert_refused(results_read(&results, scratch_text("bad.json", cases[k][0]), NULL, &error),
                       cases[k][1]);
        results_clear(&results);
    }
}

RUN_TESTS(cmocka_unit_test(what_is_read_prints_as_the_same_bytes),
          cmocka_unit_test(damage_is_refused_with_its_line))
