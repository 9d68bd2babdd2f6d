#include "tools/report/html.h"

#include <math.h>
#include <stdio.h>

#include "common/bands.h"
#include "tools/analysis/cells.h"

void html_add(GString *html, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *markup = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    g_autofree char *valid = g_utf8_make_valid(markup, -1);
    g_string_append(html, valid);
}

void html_add_data(GString *html, const char *name, json_t *json)
{
    char *text = json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(5));
    html_add(html, " data-%s='%s'", name, text);
    free(text);
    json_decref(json);
}

static struct digits with_sign(double value, int decimals, const char *plus)
{
    struct digits digits = {"–"};
    if (!isfinite(value))
        return digits;
    const char *sign = fabs(value) < 0.5 * pow(10, -decimals) ? "" : value < 0 ? "−" : plus;
    snprintf(digits.text, sizeof digits.text, fabs(value) < 1e12 ? "%s%.*f" : "%s%.*e", sign,
             decimals, fabs(value));
    return digits;
}

struct digits html_number(double value, int decimals)
{
    return with_sign(value, decimals, "");
}

struct digits html_signed_number(double value, int decimals)
{
    return with_sign(value, decimals, "+");
}

struct digits html_quantity(double value, int decimals, const char *unit)
{
    struct digits digits = html_number(value, decimals);
    if (isfinite(value) && *unit) {
        g_strlcat(digits.text, "\u00a0", sizeof digits.text);
        g_strlcat(digits.text, unit, sizeof digits.text);
    }
    return digits;
}

struct digits html_band(int band)
{
    struct digits digits;
    cells_name_band(digits.text, sizeof digits.text, band);
    return digits;
}

void html_add_band_heads(GString *html, int first_band, int last_band)
{
    for (int band = first_band; band <= last_band; band++)
        html_add(html, "<th>%s</th>", html_band(band).text);
}
