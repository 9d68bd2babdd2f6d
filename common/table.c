#include "common/table.h"

#include "common/array.h"
#include "common/csv.h"
#include "common/log.h"
#include "common/text.h"

#define SEPARATORS ",;\t|"

struct column {
    size_t place;
    double hz;
};

struct table {
    const struct table_reader *reader;
    const char *path;
    size_t known_from; /* the first of the known columns */
    bool warned_of_column;
    char separator;     /* 0 until the heading row is found */
    char *heading_text; /* cut into `cells` while a heading is sought */
    ARRAY(char *) cells;
    ARRAY(struct column) frequencies;
    size_t heading_count;
    long label_places[TABLE_MOST_LABELS];
    size_t rows;
};

static void clear(struct table *table)
{
    g_free(table->heading_text);
    array_free(table->cells);
    array_free(table->frequencies);
}

/* Cuts the line into trimmed cells, in place. */
static void split(struct table *table, char *line, char separator)
{
    table->cells.count = 0;
    for (bool more = true; more;) {
        char *cell = line, *to = line;
        while (*line == ' ')
            line++;
        bool quoted = *line == '"';
        for (line += quoted; *line && (quoted || *line != separator); line++) {
            if (quoted && *line == '"' && *++line != '"') {
                quoted = false;
                line--;
            } else {
                *to++ = *line;
            }
        }
        more = *line++ != '\0';
        *to = '\0';
        array_push(table->cells, g_strstrip(cell));
    }
}

/* 0 when the heading names no frequency. */
static double frequency_of(const char *heading)
{
    char number[32];
    size_t length = 0;
    for (; *heading && strchr("0123456789., 'eE+", *heading) && length + 1 < sizeof number;
         heading++) {
        if (*heading != ' ' && *heading != '\'')
            number[length++] = *heading;
    }
    number[length] = '\0';
    heading += strspn(heading, "([");
    bool kilo = g_ascii_tolower(*heading) == 'k';
    heading += kilo;
    heading += g_ascii_strncasecmp(heading, "hz", 2) ? 0 : 2;
    double hz;
    struct error unused;
    if (heading[strspn(heading, ")]")] || !text_parse_number(number, true, &hz, &unused))
        return 0;
    /* No band is under 17 Hz, so 1.000 and 16,000 hold a thousands separator. */
    hz *= kilo || (hz >= 1 && hz < 17 && length > 4 && !g_ascii_isdigit(number[length - 4])) ? 1000
                                                                                             : 1;
    return hz >= 17 && hz <= 25000 ? hz : 0;
}

static bool is_among(const char *heading, const char *choices)
{
    g_auto(GStrv) words = g_strsplit(choices, "|", -1);
    for (char **word = words; *word; word++) {
        if (!g_ascii_strcasecmp(heading, *word))
            return true;
    }
    return false;
}

static int rising(const void *a, const void *b)
{
    return ORDER_OF(((const struct column *)a)->hz, ((const struct column *)b)->hz);
}

static bool is_heading_row(struct table *table)
{
    const char *const *columns = table->reader->columns;
    table->frequencies.count = 0;
    for (int k = 0; k < TABLE_MOST_LABELS; k++)
        table->label_places[k] = -1;
    bool labelled = false;
    for (size_t place = 0; place < table->cells.count; place++) {
        const char *heading = table->cells.items[place] + strspn(table->cells.items[place], "# ");
        double hz = frequency_of(heading);
        if (hz && table->frequencies.count < TABLE_MOST_FREQUENCIES)
            array_push(table->frequencies, (struct column){place, hz});
        for (int k = 0; columns[k]; k++) {
            if (table->label_places[k] < 0 && is_among(heading, columns[k])) {
                table->label_places[k] = (long)place;
                labelled = true;
            }
        }
    }
    return table->frequencies.count >= (labelled ? 1 : 3);
}

static bool is_taken(const struct table *table, long place)
{
    bool taken = false;
    for (int k = 0; k < TABLE_MOST_LABELS; k++)
        taken = taken || table->label_places[k] == place;
    array_each (column, table->frequencies)
        taken = taken || (long)column->place == place;
    return taken;
}

static bool accept_heading_row(struct table *table, struct error *error)
{
    /* Labels under headings in other words stand in their usual places. */
    for (int k = 0; table->reader->columns[k]; k++) {
        if (table->label_places[k] < 0 && k < (long)table->frequencies.items[0].place &&
            !is_taken(table, k))
            table->label_places[k] = k;
    }
    table->heading_count = table->cells.count;
    /* They come last. */
    const char *known = table->reader->known_columns;
    for (table->known_from = table->cells.count;
         known && table->known_from && is_among(table->cells.items[table->known_from - 1], known);)
        table->known_from--;
    array_sort(table->frequencies, rising);
    for (size_t k = 1; k < table->frequencies.count; k++) {
        if (table->frequencies.items[k].hz == table->frequencies.items[k - 1].hz)
            return FAIL(error, "two columns are headed %g Hz", table->frequencies.items[k].hz);
    }
    return true;
}

static bool look_for_heading(struct table *table, const char *line, struct error *error)
{
    for (const char *separator = SEPARATORS; *separator; separator++) {
        g_free(table->heading_text);
        table->heading_text = g_strdup(line);
        split(table, table->heading_text, *separator);
        if (is_heading_row(table)) {
            table->separator = *separator;
            return accept_heading_row(table, error);
        }
    }
    return true;
}

/* A second table may follow the first, and a title with a year in it passes for a heading. */
static bool is_new_heading(const struct table *table, const char *line)
{
    struct table trial = {table->reader};
    struct error unused;
    look_for_heading(&trial, line, &unused);
    bool found = false;
    for (size_t k = 0; trial.separator && k < trial.cells.count; k++)
        found = found || is_among(trial.cells.items[k], table->reader->columns[0]);
    clear(&trial);
    return found;
}

static bool read_value(char *cell, struct table_row *row, double hz, struct error *error)
{
    if (!cell[strspn(cell, "-:")])
        return true; /* empty, a dash, or the rule under a heading */
    bool per_cent = g_str_has_suffix(cell, "%");
    cell[strlen(cell) - per_cent] = '\0';
    if (!text_parse_number(g_strchomp(cell), true, &row->values[row->count], error))
        return FAIL_WITHIN(error, "at %g Hz, ", hz);
    row->values[row->count] /= per_cent ? 100 : 1;
    row->hz[row->count++] = hz;
    return true;
}

/* A mistyped frequency would otherwise lose its band without a word. */
static void warn_of_unread_numbers(struct table *table, size_t line)
{
    for (size_t place = 0; place < table->cells.count && !table->warned_of_column; place++) {
        double value;
        struct error unused;
        table->warned_of_column =
            !is_taken(table, (long)place) &&
            (place < table->known_from || place >= table->heading_count) &&
            text_parse_number(table->cells.items[place], true, &value, &unused);
        if (table->warned_of_column)
            log_bounded("%s:%zu: column %zu is left out, as its heading is no frequency",
                        table->path, line, place + 1);
    }
}

static bool take_line(void *context, char *line, size_t number, struct error *error)
{
    struct table *table = context;
    if (table->separator && line[0] == '#')
        return true;
    if (!table->separator || is_new_heading(table, line))
        return look_for_heading(table, line, error);
    split(table, line, table->separator);
    for (size_t k = table->heading_count; k < table->cells.count; k++) {
        if (table->cells.items[k][0])
            return FAIL(error,
                        "%zu cells under %zu headings; if numbers have decimal commas, "
                        "separate the cells by semicolons",
                        table->cells.count, table->heading_count);
    }
    struct table_row row = {.line = number};
    for (int k = 0; k < TABLE_MOST_LABELS; k++) {
        long place = table->label_places[k];
        row.labels[k] = place >= 0 && place < (long)table->cells.count
                            ? csv_unguarded(table->cells.items[place])
                            : "";
    }
    array_each (column, table->frequencies) {
        if (column->place < table->cells.count &&
            !read_value(table->cells.items[column->place], &row, column->hz, error))
            return false;
    }
    warn_of_unread_numbers(table, number);
    table->rows += row.count > 0;
    return !row.count || table->reader->take(table->reader->context, &row, error);
}

bool table_read(const char *path, const struct table_reader *reader, struct error *error)
{
    struct table table = {reader, path};
    bool read = text_read_lines(path, take_line, &table, error);
    clear(&table);
    if (read && !table.rows)
        return FAIL(error, "%s:1: found no rows of numbers under a heading row such as '%s'", path,
                    reader->example);
    return read;
}
