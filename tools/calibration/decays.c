#include "tools/calibration/decays.h"

#include <math.h>

#include "common/limits.h"
#include "common/table.h"
#include "tools/analysis/measured.h"
#include "tools/analysis/report.h"
#include "tools/responses/response_file.h"

#define SHORTEST_DECAY_S 0.01

enum { MOST_PAIRS = 10000 };

struct reading {
    struct decays *decays;
    const char *path;
    const char *source, *listener; /* as given with a response, or NULL */
    size_t rows;
};

static struct decay *find(struct decays *decays, const char *source, const char *listener,
                          const char *origin)
{
    array_each (decay, decays->list) {
        if (!strcmp(decay->source, source) && !strcmp(decay->listener, listener))
            return decay;
    }
    array_push(decays->list,
               (struct decay){g_strdup(source), g_strdup(listener), g_strdup(origin)});
    return &decays->list.items[decays->list.count - 1];
}

static bool add(struct decay *decay, int parameter, int band, double seconds)
{
    if (band < 0 || band >= BANDS || isnan(seconds))
        return false;
    decay->sum_s[parameter][band] += seconds;
    decay->count[parameter][band]++;
    return true;
}

/* -1 when the label, as in "T30" or "RT 60 (s)", names no decay time. */
static int parameter_of(const char *label)
{
    g_autoptr(GString) word = g_string_new("");
    for (; *label && !strchr("([/,", *label); label++) {
        if (!strchr(" _-", *label))
            g_string_append_c(word, g_ascii_toupper(*label));
    }
    for (int parameter = 0; parameter < DECAY_TIMES; parameter++) {
        if (!strcmp(word->str, parameter_rules[parameter].name))
            return parameter;
    }
    const char *const others[] = {"T", "RT", "T60", "RT60", "REVERBERATIONTIME", NULL};
    return g_strv_contains(others, word->str) ? PARAMETER_T30 : -1;
}

static bool take_row(void *context, const struct table_row *row, struct error *error)
{
    struct reading *reading = context;
    const char *source = row->labels[0], *listener = row->labels[1], *label = row->labels[2];
    /* A lone column under an unknown heading passes for the sources'. */
    if (!label[0] && !listener[0] && parameter_of(source) >= 0) {
        label = source;
        source = "";
    }
    int parameter = label[0] ? parameter_of(label) : PARAMETER_T30;
    if (parameter < 0)
        return true;
    if (reading->decays->list.count >= MOST_PAIRS)
        return FAIL(error, "more than the limit of %d measured pairs", MOST_PAIRS);
    g_autofree char *origin = g_strdup_printf("%s:%zu", reading->path, row->line);
    struct decay *decay = find(reading->decays, source, listener, origin);
    for (size_t k = 0; k < row->count; k++) {
        if (row->values[k] < SHORTEST_DECAY_S || row->values[k] > LIMIT_DECAY_S)
            return FAIL(error,
                        "%.10g at %g Hz is no decay time; give %g to %g seconds, or leave the cell "
                        "empty",
                        row->values[k], row->hz[k], SHORTEST_DECAY_S, (double)LIMIT_DECAY_S);
        add(decay, parameter, band_of_hz(row->hz[k]), row->values[k]);
    }
    reading->rows++;
    return true;
}

static bool read_table(struct decays *decays, const char *path, struct error *error)
{
    struct reading reading = {decays, path};
    const struct table_reader reader = {
        {"source", "listener|receiver|microphone|mic|position", "parameter|quantity|figure"},
        "source,listener,parameter,125,250,500,1000,2000,4000",
        take_row,
        &reading,
        .known_columns = REPORT_CSV_LAST_COLUMNS};
    return table_read(path, &reader, error) &&
           (reading.rows || FAIL(error, "%s:1: no row is of T30, T20 or EDT", path));
}

static bool take_response(void *context, const struct stored_response *response,
                          struct error *error)
{
    const struct reading *reading = context;
    struct conditions usual = conditions_flat(CONDITIONS_DEFAULT_SOURCE_DB, -INFINITY);
    struct measurement measurement = {response->samples, response->frames, response->channels,
                                      response->rate_hz};
    g_autofree struct figures *figures = measured_figures(&measurement, &usual, error);
    if (!figures)
        return false;
    struct decay *decay = find(reading->decays, reading->source ?: response->source ?: "",
                               reading->listener ?: response->listener ?: "", reading->path);
    bool found = false;
    for (int channel = 0; channel < response->channels; channel++) {
        for (int parameter = 0; parameter < DECAY_TIMES; parameter++) {
            for (int band = 0; band < BANDS; band++)
                found |= add(decay, parameter, band, figures[channel].value[parameter][band]);
        }
    }
    return found ||
           FAIL(error, "no band decays far enough above the noise; is it an impulse response?");
}

bool decays_read(struct decays *decays, const char *argument, struct error *error)
{
    if (!response_file_knows(argument))
        return read_table(decays, argument, error);
    g_auto(GStrv) sides = g_strsplit(argument, "=", 2);
    g_auto(GStrv) names = g_strsplit(sides[0], ",", 2);
    struct reading reading = {decays, argument};
    if (sides[1] && g_strv_length(names) == 2 && !g_file_test(argument, G_FILE_TEST_EXISTS))
        reading = (struct reading){decays, sides[1], names[0], names[1]};
    return response_file_each(reading.path, NULL, take_response, &reading, error);
}

void decays_clear(struct decays *decays)
{
    array_each (decay, decays->list) {
        g_free(decay->source);
        g_free(decay->listener);
        g_free(decay->origin);
    }
    array_free(decays->list);
}

bool decays_hold_out(struct decays *decays, const char *which)
{
    bool found = false;
    array_each (decay, decays->list) {
        g_autofree char *pair = g_strconcat(decay->source, ",", decay->listener, NULL);
        if (which[0] &&
            g_strv_contains((const char *[]){pair, decay->source, decay->listener, NULL}, which))
            found = decay->held_out = true;
    }
    return found;
}

double decay_measured_s(const struct decay *decay, int band, enum parameter *parameter)
{
    static const enum parameter best_first[] = {PARAMETER_T30, PARAMETER_T20, PARAMETER_EDT};
    for (size_t k = 0; k < G_N_ELEMENTS(best_first); k++) {
        *parameter = best_first[k];
        if (decay->count[*parameter][band])
            return decay->sum_s[*parameter][band] / decay->count[*parameter][band];
    }
    return NAN;
}

bool decay_covers(const struct decay *decay, const char *source, const char *listener)
{
    return (!decay->source[0] || !strcmp(decay->source, source)) &&
           (!decay->listener[0] || !strcmp(decay->listener, listener));
}
