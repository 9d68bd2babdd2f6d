/* Tables by frequency, as spreadsheets save them: some columns of labels, then one column a band.
 *
 * The heading row may follow titles. Commas, semicolons, tabs or bars separate the cells, which
 * may be quoted. Frequencies may be octaves or thirds, as 125, "125 Hz", 1k or "1 kHz". */
#ifndef CAVEA_COMMON_TABLE_H
#define CAVEA_COMMON_TABLE_H

#include "common/error.h"

enum { TABLE_MOST_LABELS = 4, TABLE_MOST_FREQUENCIES = 64 };

struct table_row {
    size_t line;
    const char *labels[TABLE_MOST_LABELS]; /* as in `columns`; "" where there is none */
    double hz[TABLE_MOST_FREQUENCIES];     /* of the cells that are not empty, rising */
    double values[TABLE_MOST_FREQUENCIES]; /* a per cent sign has been applied */
    size_t count;                          /* at least 1 */
};

struct table_reader {
    /* For each label, the headings that it may have, separated by |. NULL after the last. */
    const char *columns[TABLE_MOST_LABELS + 1];
    const char *example; /* a heading row, for the error when none is found */
    bool (*take)(void *context, const struct table_row *row, struct error *error);
    void *context;
    const char *known_columns; /* last headings, likewise, left out without a warning; or NULL */
};

/* Rows without numbers, such as empty ones and notes, are passed over. */
bool table_read(const char *path, const struct table_reader *reader, struct error *error);

#endif
