#include "tools/analysis/comparison.h"

#include "protocol/json.h"

static char *name_of(const struct report_pair *pair, bool with_source)
{
    return with_source
               ? g_strdup_printf("%zu %s%s", strlen(pair->source), pair->source, pair->listener)
               : g_strdup(pair->listener);
}

static void match_names(struct comparison *comparison, const struct results *a,
                        const struct results *b, bool with_source)
{
    g_autoptr(GHashTable) free_in_b = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t k = b->pairs.count; k--;)
        g_hash_table_insert(free_in_b, name_of(&b->pairs.items[k], with_source),
                            &b->pairs.items[k]);
    array_each (pair, a->pairs) {
        g_autofree char *name = name_of(pair, with_source);
        const struct report_pair *other = g_hash_table_lookup(free_in_b, name);
        if (g_hash_table_remove(free_in_b, name))
            array_push(comparison->matches, (struct match){{pair, other}});
    }
}

static bool has_one_source(const struct results *results)
{
    array_each (pair, results->pairs) {
        if (strcmp(pair->source, results->pairs.items[0].source) != 0)
            return false;
    }
    return true;
}

static void find_unmatched(struct comparison *comparison, int side, const struct results *results)
{
    g_autofree bool *matched = g_new0(bool, results->pairs.count + 1);
    array_each (match, comparison->matches)
        matched[match->pairs[side] - results->pairs.items] = true;
    for (size_t k = 0; k < results->pairs.count; k++) {
        if (!matched[k])
            array_push(comparison->unmatched[side], &results->pairs.items[k]);
    }
}

struct comparison comparison_create(const char *const titles[2], const struct results *a,
                                    const struct results *b)
{
    struct comparison comparison = {{titles[0], titles[1]}};
    match_names(&comparison, a, b, true);
    if (!comparison.matches.count && has_one_source(a) && has_one_source(b))
        match_names(&comparison, a, b, false);
    comparison.by_name = comparison.matches.count;
    for (size_t k = 0; !comparison.by_name && k < MIN(a->pairs.count, b->pairs.count); k++)
        array_push(comparison.matches, (struct match){{&a->pairs.items[k], &b->pairs.items[k]}});
    find_unmatched(&comparison, 0, a);
    find_unmatched(&comparison, 1, b);
    return comparison;
}

void comparison_clear(struct comparison *comparison)
{
    array_free(comparison->matches);
    array_free(comparison->unmatched[0]);
    array_free(comparison->unmatched[1]);
}

static double value_in(const struct report_pair *pair, int figure, int band)
{
    if (band == COMPARISON_AVERAGE)
        return report_single_number(pair, figure);
    return figure == REPORT_STI ? NAN : pair->figures.value[figure][band];
}

struct difference match_difference(const struct match *match, int figure, int band)
{
    const struct parameter_rules *rules = report_rules(figure);
    double a = value_in(match->pairs[0], figure, band), b = value_in(match->pairs[1], figure, band);
    double jnd = (b - a) / (rules->jnd * (rules->jnd_is_relative ? a : 1));
    return (struct difference){a, b, isfinite(jnd) ? report_round(jnd) : NAN};
}

struct verdict comparison_verdict(const struct comparison *comparison, int figure)
{
    struct verdict verdict = {0};
    struct difference sum = {0};
    array_each (match, comparison->matches) {
        struct difference one = match_difference(match, figure, COMPARISON_AVERAGE);
        if (isnan(one.jnd))
            continue;
        verdict.known++;
        verdict.audible += fabs(one.jnd) >= 1;
        sum = (struct difference){sum.a + one.a, sum.b + one.b, sum.jnd + one.jnd};
        if (fabs(one.jnd) > fabs(verdict.largest_jnd))
            verdict.largest_jnd = one.jnd;
    }
    double count = verdict.known ? (double)verdict.known : NAN;
    verdict.mean = (struct difference){sum.a / count, sum.b / count, sum.jnd / count};
    return verdict;
}

static json_t *names_json(const struct report_pair *pair)
{
    return json_pack("{ss ss}", "source", pair->source, "listener", pair->listener);
}

static json_t *difference_json(struct difference difference)
{
    return json_pack("{so so so so}", "a", report_number_json(difference.a), "b",
                     report_number_json(difference.b), "difference",
                     report_number_json(difference.b - difference.a), "jnd",
                     report_number_json(difference.jnd));
}

static json_t *match_json(const struct match *match)
{
    json_t *object =
        json_pack("{so so}", "a", names_json(match->pairs[0]), "b", names_json(match->pairs[1]));
    for (int figure = 0; figure < REPORT_FIGURES; figure++) {
        json_t *entry = difference_json(match_difference(match, figure, COMPARISON_AVERAGE));
        double jnd[BANDS];
        for (int band = 0; band < BANDS; band++)
            jnd[band] = match_difference(match, figure, band).jnd;
        if (figure != REPORT_STI)
            json_object_set_new(
                entry, "bands",
                json_pack("{so so so}", "a",
                          json_numbers(match->pairs[0]->figures.value[figure], BANDS), "b",
                          json_numbers(match->pairs[1]->figures.value[figure], BANDS), "jnd",
                          json_numbers(jnd, BANDS)));
        json_object_set_new(object, report_rules(figure)->name, entry);
    }
    return object;
}

json_t *comparison_json(const struct comparison *comparison)
{
    json_t *pairs = json_array(), *summary = json_object(), *unmatched[2];
    array_each (match, comparison->matches)
        json_array_append_new(pairs, match_json(match));
    for (int figure = 0; figure < REPORT_FIGURES; figure++) {
        struct verdict verdict = comparison_verdict(comparison, figure);
        json_object_set_new(
            summary, report_rules(figure)->name,
            json_pack("{sI sI so so}", "pairs", (json_int_t)verdict.known, "audible",
                      (json_int_t)verdict.audible, "mean_jnd", report_number_json(verdict.mean.jnd),
                      "largest_jnd",
                      report_number_json(verdict.known ? verdict.largest_jnd : NAN)));
    }
    for (int side = 0; side < 2; side++) {
        unmatched[side] = json_array();
        array_each (pair, comparison->unmatched[side])
            json_array_append_new(unmatched[side], names_json(*pair));
    }
    return json_pack("{si so so ss so so so s{so so}}", "format_version", RESULTS_FORMAT_VERSION,
                     "a", report_name_json(comparison->titles[0]), "b",
                     report_name_json(comparison->titles[1]), "matched_by",
                     comparison->by_name ? "name" : "order", "bands_hz",
                     json_numbers(band_nominal_hz, BANDS), "summary", summary, "matches", pairs,
                     "unmatched", "a", unmatched[0], "b", unmatched[1]);
}
