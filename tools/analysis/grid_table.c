#include <glib.h>
#include <math.h>

#include "tools/analysis/cells.h"
#include "tools/analysis/report_rows.h"

static void append_figure(GString *text, const struct report_pair *pairs, size_t count,
                          const char *source, int figure)
{
    static const double shares[] = {0, 0.1, 0.5, 0.9, 1};
    value_list values = {0};
    for (size_t k = 0; k < count; k++) {
        if (g_str_equal(pairs[k].source, source))
            array_push(values, report_single_number(&pairs[k], figure));
    }
    values_sort_known(&values);
    const struct parameter_rules *rules = report_rules(figure);
    g_string_append_printf(text, "%-6s %-2s", rules->name, rules->unit);
    for (size_t k = 0; k < G_N_ELEMENTS(shares); k++)
        cells_append_number(text, values_quantile(&values, shares[k]), rules->decimals);
    g_string_append_printf(text, " %6zu\n", values.count);
    array_free(values);
}

char *report_grid_table(const struct report_pair *pairs, size_t count, double spacing_m)
{
    GString *text = g_string_new(NULL);
    g_autoptr(GPtrArray) sources = report_sources(pairs, count);
    for (guint k = 0; k < sources->len; k++) {
        cells_append_name(text, sources->pdata[k]);
        g_string_append_printf(text,
                               " -> a grid of %g m\n%9s  least   10 %% median   90 %%   most "
                               "points\n",
                               spacing_m, "");
        for (int figure = 0; figure < REPORT_FIGURES; figure++)
            append_figure(text, pairs, count, sources->pdata[k], figure);
        g_string_append_c(text, '\n');
    }
    g_string_append(text, "These are of the single-number averages. --html draws the maps, and "
                          "--csv and --json give each point.\n");
    return g_string_free(text, false);
}
