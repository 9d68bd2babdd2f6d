#include "tools/analysis/cells.h"
#include "tools/analysis/comparison.h"

/* Past these, the summary stands for the pairs. */
enum { MOST_MATCHES_LISTED = 64, MOST_UNMATCHED_LISTED = 8 };

static void append_names(GString *text, const struct report_pair *pair)
{
    cells_append_pair(text, pair->source, pair->listener);
}

static void append_heads(GString *text)
{
    g_string_append_printf(text, "\n%9s%7s%7s%7s%7s  ", "", "A", "B", "B-A", "JND");
}

static void append_difference(GString *text, int figure, struct difference difference)
{
    const struct parameter_rules *rules = report_rules(figure);
    g_string_append_printf(text, "%-6s %-2s", rules->name, rules->unit);
    cells_append_number(text, difference.a, rules->decimals);
    cells_append_number(text, difference.b, rules->decimals);
    cells_append_number(text, difference.b - difference.a, rules->decimals);
    cells_append_number(text, difference.jnd, 1);
    g_string_append(text, fabs(difference.jnd) >= 1 ? " *" : "  ");
}

static void append_match(GString *text, const struct match *match)
{
    const struct report_pair *a = match->pairs[0], *b = match->pairs[1];
    append_names(text, a);
    if (strcmp(a->source, b->source) != 0 || strcmp(a->listener, b->listener) != 0) {
        g_string_append(text, ", against ");
        append_names(text, b);
    }
    append_heads(text);
    g_string_append(text, "  JND at");
    const int first_band = BAND_125_HZ, last_band = BANDS - 2;
    for (int band = first_band; band <= last_band; band++)
        cells_append_band(text, band);
    g_string_append_c(text, '\n');
    for (int figure = 0; figure < REPORT_FIGURES; figure++) {
        struct difference average = match_difference(match, figure, COMPARISON_AVERAGE);
        if (isnan(average.a) && isnan(average.b))
            continue;
        append_difference(text, figure, average);
        for (int band = first_band; figure != REPORT_STI && band <= last_band; band++) {
            g_string_append(text, band == first_band ? "        " : "");
            cells_append_number(text, match_difference(match, figure, band).jnd, 1);
        }
        g_string_append_c(text, '\n');
    }
    g_string_append_c(text, '\n');
}

static void append_summary(GString *text, const struct comparison *comparison)
{
    g_string_append_printf(text, "The mean of %zu pairs", comparison->matches.count);
    append_heads(text);
    g_string_append(text, " largest   audible at\n");
    for (int figure = 0; figure < REPORT_FIGURES; figure++) {
        struct verdict verdict = comparison_verdict(comparison, figure);
        if (!verdict.known)
            continue;
        append_difference(text, figure, verdict.mean);
        g_string_append_c(text, ' ');
        cells_append_number(text, verdict.largest_jnd, 1);
        g_string_append_printf(text, "   %zu of %zu\n", verdict.audible, verdict.known);
    }
    g_string_append_c(text, '\n');
}

static void append_unmatched(GString *text, const struct comparison *comparison, int side)
{
    size_t count = comparison->unmatched[side].count;
    for (size_t k = 0; k < MIN(count, MOST_UNMATCHED_LISTED); k++) {
        g_string_append_printf(text, "Only in %c: ", 'A' + side);
        append_names(text, comparison->unmatched[side].items[k]);
        g_string_append_c(text, '\n');
    }
    if (count > MOST_UNMATCHED_LISTED)
        g_string_append_printf(text, "Only in %c: %zu more\n", 'A' + side,
                               count - MOST_UNMATCHED_LISTED);
}

char *comparison_table(const struct comparison *comparison)
{
    GString *text = g_string_new(NULL);
    for (int side = 0; side < 2; side++) {
        g_string_append_printf(text, "%c: ", 'A' + side);
        cells_append_name(text, comparison->titles[side]);
        g_string_append(text, side ? "\n\n" : "\n");
    }
    size_t count = comparison->matches.count;
    for (size_t k = 0; count <= MOST_MATCHES_LISTED && k < count; k++)
        append_match(text, &comparison->matches.items[k]);
    if (count > 1)
        append_summary(text, comparison);
    if (count > MOST_MATCHES_LISTED)
        g_string_append(text, "There are too many pairs to list; --json gives each.\n");
    if (!comparison->by_name)
        g_string_append(text, "No names agree, so the pairs are matched in order.\n");
    append_unmatched(text, comparison, 0);
    append_unmatched(text, comparison, 1);
    g_string_append(text, "A JND is a just-noticeable difference, and * marks 1 or more. A dash is "
                          "unknown.\n");
    return g_string_free(text, false);
}
