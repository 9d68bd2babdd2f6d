#include "tools/analysis/cells.h"

#include <math.h>
#include <stdio.h>

#include "common/bands.h"

enum { CELL_COLUMNS = 7, CELL_BYTES = 32 };

void cells_append(GString *text, const char *cell)
{
    g_string_append_printf(text, " %*s", CELL_COLUMNS - 1, cell);
}

void cells_append_number(GString *text, double value, int decimals)
{
    char cell[CELL_BYTES] = "-";
    if (isfinite(value)) {
        /* What rounds to zero has no sign. */
        value = fabs(value) < 0.5 * pow(10, -decimals) ? 0 : value;
        if (snprintf(cell, sizeof cell, "%.*f", decimals, value) >= CELL_COLUMNS)
            snprintf(cell, sizeof cell, fabs(value) < 1e5 ? "%.0f" : "%.0e", value);
    }
    cells_append(text, cell);
}

void cells_append_name(GString *text, const char *name)
{
    g_autofree char *valid = g_utf8_make_valid(name, -1);
    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        gunichar letter = g_utf8_get_char(at);
        g_string_append_unichar(text, g_unichar_iscntrl(letter) ? '?' : letter);
    }
}

void cells_append_pair(GString *text, const char *source, const char *listener)
{
    cells_append_name(text, source);
    g_string_append(text, " -> ");
    cells_append_name(text, listener);
}

void cells_name_band(char *name, size_t size, int band)
{
    double hz = band_nominal_hz[band];
    snprintf(name, size, hz < 1000 ? "%g" : "%gk", hz < 1000 ? hz : hz / 1000);
}

void cells_append_band(GString *text, int band)
{
    char cell[CELL_BYTES];
    cells_name_band(cell, sizeof cell, band);
    cells_append(text, cell);
}
