#include "tools/analysis/results.h"

#include "protocol/json.h"

/* Keeps a position on a map grid, and survives being read and printed again. */
#define PRINT_FLAGS (JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))

static void *own(struct results *results, void *memory)
{
    array_push(results->owned, memory);
    return memory;
}

static void round_all(double *values, size_t count)
{
    for (size_t k = 0; k < count; k++)
        values[k] = report_round(values[k]);
}

static double as_printed(double value)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    return g_ascii_strtod(g_ascii_formatd(digits, sizeof digits, "%.15g", value), NULL);
}

static vec3 point_as_printed(vec3 point)
{
    return (vec3){as_printed(point.x), as_printed(point.y), as_printed(point.z)};
}

static const double *own_bands(struct results *results, const double *values)
{
    if (!values)
        return NULL;
    double *copy = g_memdup2(values, BANDS * sizeof *values);
    round_all(copy, BANDS);
    return own(results, copy);
}

void results_add(struct results *results, const struct report_pair *pair)
{
    struct report_pair copy = *pair;
    copy.source = own(results, g_utf8_make_valid(pair->source, -1));
    copy.listener = own(results, g_utf8_make_valid(pair->listener, -1));
    copy.sabine_s = own_bands(results, pair->sabine_s);
    copy.eyring_s = own_bands(results, pair->eyring_s);
    copy.source_m = point_as_printed(pair->source_m);
    copy.listener_m = point_as_printed(pair->listener_m);
    struct figures *figures = &copy.figures;
    for (int parameter = 0; parameter < PARAMETERS; parameter++) {
        round_all(figures->value[parameter], BANDS);
        round_all(figures->uncertainty[parameter], BANDS);
    }
    round_all(figures->average_uncertainty, PARAMETERS);
    round_all(&figures->sti, 1);
    round_all(&figures->sti_uncertainty, 1);
    array_push(results->pairs, copy);
}

void results_clear(struct results *results)
{
    array_each (memory, results->owned)
        g_free(*memory);
    array_free(results->owned);
    array_free(results->pairs);
    results->grid_spacing_m = 0;
}

void results_print(const struct results *results, json_t *more, FILE *to)
{
    json_t *head = json_pack("{si so}", "format_version", RESULTS_FORMAT_VERSION, "bands_hz",
                             json_numbers(band_nominal_hz, BANDS));
    if (results->grid_spacing_m > 0)
        json_object_set_new(head, "grid_spacing_m", json_real(results->grid_spacing_m));
    if (more)
        json_object_update_missing(head, more);
    fputc('{', to);
    json_dumpf(head, to, PRINT_FLAGS | JSON_EMBED);
    json_decref(head);
    fputs(", \"pairs\": [", to);
    array_each (pair, results->pairs) {
        fputs(pair == results->pairs.items ? "\n" : ",\n", to);
        json_t *object = report_pair_json(pair);
        json_dumpf(object, to, PRINT_FLAGS);
        json_decref(object);
    }
    fputs("\n]}\n", to);
}
