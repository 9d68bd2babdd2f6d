#include "protocol/pattern.h"

#include <fnmatch.h>

#include "common/limits.h"
#include "tests/support/check.h"
#include "tests/support/recorder.h"

static struct error error;

TEST(the_rules_are_those_of_the_osc_specification)
{
    static const struct {
        const char *pattern, *matched, *unmatched;
    } rules[] = {
        {"a?c", "abc", "ac"},      {"a*c", "ac", "acb"},
        {"[abc]x", "bx", "dx"},    {"[b-d]", "c", "-"},
        {"[b-]", "-", "c"},        {"[!a-c]", "d", "b"},
        {"[a!]", "!", "b"},        {"{left,right}", "right", "leftright"},
        {"{a,ab,}c", "abc", "bc"}, {"{a,}c", "c", "a"},
        {"caf?", "café", "cafés"}, {"[à-ü]", "é", "e"},
        {"a[b", "a[b", "ab"},      {"{a*", "{ab", "ab"},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(rules); k++) {
        if (!pattern_matches(rules[k].pattern, rules[k].matched) ||
            pattern_matches(rules[k].pattern, rules[k].unmatched))
            fail_msg("%s", rules[k].pattern);
    }
}

static char *draw(GRand *chance, const char *const *pieces, int kinds)
{
    GString *text = g_string_new(NULL);
    for (int left = g_rand_int_range(chance, 1, 7); left--;)
        g_string_append(text, pieces[g_rand_int_range(chance, 0, kinds)]);
    return g_string_free(text, false);
}

TEST(random_patterns_match_as_the_shells_do)
{
    static const char *const ours[] = {"a", "b", "c", "*", "?", "[ac]", "[!a]", "[a-b]", "{ab,c,}"};
    g_autoptr(GRand) chance = g_rand_new_with_seed(1);
    int matches = 0;
    for (int trial = 0; trial < 20000; trial++) {
        g_autofree char *pattern = draw(chance, ours, G_N_ELEMENTS(ours));
        g_autofree char *name = draw(chance, ours, 3);
        g_autoptr(GString) shells = g_string_new(pattern);
        g_string_replace(shells, "{ab,c,}", "?(ab|c)", 0);
        bool is_match = !fnmatch(shells->str, name, FNM_EXTMATCH);
        if (pattern_matches(pattern, name) != is_match)
            fail_msg("%s against %s", pattern, name);
        matches += is_match;
    }
    assert_in_range(matches, 1000, 19000);
}

TEST(the_longest_run_of_stars_ends)
{
    g_autofree char *name = g_strnfill(LIMIT_NAME_BYTES, 'a');
    g_autofree char *pattern = g_strdup(name);
    for (int k = 1; k < LIMIT_NAME_BYTES; k += 2)
        pattern[k] = '*';
    assert_true(pattern_matches(pattern, name));
    pattern[LIMIT_NAME_BYTES - 1] = 'b';
    assert_false(pattern_matches(pattern, name));
}

/* The names that were sent to, or NULL after a refusal. */
static char *send_to(const char *pattern)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    const char *const present[] = {"a1", "b1", "a2", "b?"};
    for (size_t k = 0; k < G_N_ELEMENTS(present); k++)
        g_ptr_array_add(names, (void *)present[k]);
    struct recorder recorder = {0};
    bool is_sent = pattern_send(&(struct message){MSG_SOURCE_PAUSE, pattern}, names, &(size_t){0},
                                recorder_sink(&recorder), &error);
    GString *sent = g_string_new(NULL);
    array_each (message, recorder.messages)
        g_string_append_printf(sent, "%s ", (*message)->name);
    recorder_clear(&recorder);
    return g_string_free(sent, !is_sent);
}

TEST(a_present_name_is_no_pattern_and_a_star_must_match)
{
    static const char *const cases[][2] = {{"a*", "a1 a2 "}, {"b?", "b? "}, {"c[1]", "c[1] "}};
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        g_autofree char *sent = send_to(cases[k][0]);
        assert_string_equal(sent, cases[k][1]);
    }
    g_autofree char *sent = send_to("c*");
    assert_refused(sent, "no name matches 'c*'");
}

RUN_TESTS(cmocka_unit_test(the_rules_are_those_of_the_osc_specification),
          cmocka_unit_test(random_patterns_match_as_the_shells_do),
          cmocka_unit_test(the_longest_run_of_stars_ends),
          cmocka_unit_test(a_present_name_is_no_pattern_and_a_star_must_match))
