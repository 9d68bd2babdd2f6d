#include <stdio.h>

#include "common/output_file.h"
#include "tools/cavea/analyze.h"
#include "tools/cavea/audition.h"

/* Each clip has its pair solved again, so there are few: the first, the last and one between. */
enum { MOST_CLIPS = 3 };

typedef ARRAY(const struct report_pair *) pair_list;

static double distance_m(const struct report_pair *pair)
{
    return vec3_distance(pair->source_m, pair->listener_m);
}

static int nearest_first(const void *a, const void *b)
{
    const struct report_pair *const *first = a, *const *second = b;
    return ORDER_OF(distance_m(*first), distance_m(*second)) ?: ORDER_OF(*first, *second);
}

/* Of a grid: the first source's, from near to far. */
static pair_list pairs_to_hear(const struct results *results)
{
    pair_list pairs = {0};
    array_each (pair, results->pairs) {
        if (!results->grid_spacing_m || g_str_equal(pair->source, results->pairs.items->source))
            array_push(pairs, pair);
    }
    if (results->grid_spacing_m)
        array_sort(pairs, nearest_first);
    return pairs;
}

static char *clip_title(const struct study *study, const struct report_pair *pair)
{
    if (study->measurements.count &&
        study->measurements.items[0] == study->measurements.items[study->measurements.count - 1])
        return g_strdup("Through this response");
    if (!study->results.grid_spacing_m)
        return g_strdup_printf("%s → %s", pair->source, pair->listener);
    return g_strdup_printf("%.1f m from %s, at x = %.10g, y = %.10g", distance_m(pair),
                           pair->source, pair->listener_m.x, pair->listener_m.y);
}

static bool write_page(const struct outputs *outputs, struct study *study, struct error *error)
{
    struct clips clips = {0};
    pair_list pairs = pairs_to_hear(&study->results);
    size_t wanted = MIN(pairs.count, study->solutions.count ? MOST_CLIPS : 1);
    bool heard = true;
    for (size_t k = 0; heard && k < wanted; k++) {
        const struct report_pair *pair = pairs.items[k ? k * (pairs.count - 1) / (wanted - 1) : 0];
        g_autofree char *title = clip_title(study, pair);
        heard = audition_add(&clips, study, pair - study->results.pairs.items, title, error);
    }
    array_free(pairs);
    struct findings findings = study_findings(study);
    findings.clips = &clips;
    if (outputs->title)
        findings.title = outputs->title;
    g_autofree char *page = heard ? analysis_page(&findings) : NULL;
    clips_clear(&clips);
    return heard && output_file_save(outputs->html, page, error);
}

bool outputs_write(const struct outputs *outputs, struct study *study, struct error *error)
{
    if (outputs->html && !write_page(outputs, study, error))
        return false;
    const struct results *results = &study->results;
    const struct report_pair *pairs = results->pairs.items;
    g_autofree char *csv = outputs->csv ? report_csv(pairs, results->pairs.count) : NULL;
    if (csv && !output_file_save(outputs->csv, csv, error))
        return false;
    if (outputs->as_json) {
        results_print(results, NULL, stdout);
        return true;
    }
    g_autofree char *table =
        results->grid_spacing_m
            ? report_grid_table(pairs, results->pairs.count, results->grid_spacing_m)
            : report_table(pairs, results->pairs.count);
    fputs(table, stdout);
    return true;
}

void outputs_clear(struct outputs *outputs)
{
    g_free(outputs->csv);
    g_free(outputs->html);
    g_free(outputs->title);
}
