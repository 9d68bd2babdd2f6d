#include "tools/analysis/report_rows.h"

#include <math.h>

#include "common/sort.h"

static struct report_row row_of(enum parameter like, const char *name, const double *values)
{
    const struct parameter_rules *rules = &parameter_rules[like];
    return (struct report_row){
        name, rules->unit, rules->decimals, values, NULL, parameter_average(like, values), NAN};
}

size_t report_rows(const struct report_pair *pair, struct report_row rows[REPORT_MOST_ROWS])
{
    const struct figures *figures = &pair->figures;
    size_t count = 0;
    for (int parameter = 0; parameter < PARAMETERS; parameter++) {
        struct report_row *row = &rows[count++];
        *row = row_of(parameter, parameter_rules[parameter].name, figures->value[parameter]);
        row->uncertainties = figures->uncertainty[parameter];
        row->average_uncertainty = figures->average_uncertainty[parameter];
    }
    rows[count++] =
        (struct report_row){"STI", "", 2, NULL, NULL, figures->sti, figures->sti_uncertainty};
    if (pair->sabine_s)
        rows[count++] = row_of(PARAMETER_T30, "Sabine", pair->sabine_s);
    if (pair->eyring_s)
        rows[count++] = row_of(PARAMETER_T30, "Eyring", pair->eyring_s);
    return count;
}

bool report_row_is_known(const struct report_row *row)
{
    for (int band = 0; row->values && band < BANDS; band++) {
        if (isfinite(row->values[band]))
            return true;
    }
    return isfinite(row->average);
}

const struct parameter_rules *report_rules(int figure)
{
    static const struct parameter_rules sti = {"STI", "", 0.03, 2};
    return figure == REPORT_STI ? &sti : &parameter_rules[figure];
}

double report_single_number(const struct report_pair *pair, int figure)
{
    return figure == REPORT_STI ? pair->figures.sti
                                : parameter_average(figure, pair->figures.value[figure]);
}

GPtrArray *report_sources(const struct report_pair *pairs, size_t count)
{
    GPtrArray *names = g_ptr_array_new();
    g_autoptr(GHashTable) met = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t k = 0; k < count; k++) {
        if (g_hash_table_add(met, (void *)pairs[k].source))
            g_ptr_array_add(names, (void *)pairs[k].source);
    }
    return names;
}

void values_sort_known(value_list *values)
{
    size_t known = 0;
    array_each (value, *values) {
        if (isfinite(*value))
            values->items[known++] = *value;
    }
    values->count = known;
    array_sort(*values, sort_doubles_rising);
}

double values_quantile(const value_list *values, double share)
{
    return values->count ? values->items[lround(share * (double)(values->count - 1))] : NAN;
}
