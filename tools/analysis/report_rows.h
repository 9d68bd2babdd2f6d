/* A pair's figures as the rows that every kind of report lists. */
#ifndef CAVEA_TOOLS_ANALYSIS_REPORT_ROWS_H
#define CAVEA_TOOLS_ANALYSIS_REPORT_ROWS_H

#include "common/array.h"
#include "tools/analysis/report.h"

enum { REPORT_MOST_ROWS = PARAMETERS + 3 };

struct report_row {
    const char *name, *unit;
    int decimals;
    const double *values;        /* by band; NULL for a single number, which is in `average` */
    const double *uncertainties; /* by band, or NULL */
    double average, average_uncertainty;
};

/* Returns how many there are. They point into the pair. */
size_t report_rows(const struct report_pair *pair, struct report_row rows[REPORT_MOST_ROWS]);

bool report_row_is_known(const struct report_row *row);

/* A figure is a parameter, or STI. */
enum { REPORT_STI = PARAMETERS, REPORT_FIGURES };

const struct parameter_rules *report_rules(int figure);
double report_single_number(const struct report_pair *pair, int figure);

/* The names in order of first mention. They are the pairs'; free the array. */
GPtrArray *report_sources(const struct report_pair *pairs, size_t count);

typedef ARRAY(double) value_list;

/* Drops what is unknown, and sorts the rest. */
void values_sort_known(value_list *values);

/* The sorted value that this share of them lies below; NAN when there is none. */
double values_quantile(const value_list *values, double share);

#endif
