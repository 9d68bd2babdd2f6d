#include <glib.h>
#include <math.h>

#include "common/csv.h"
#include "tools/analysis/report_rows.h"

static void append_point(GString *text, vec3 point_m, bool known)
{
    if (known)
        g_string_append_printf(text, ",%.15g,%.15g,%.15g", point_m.x, point_m.y, point_m.z);
    else
        g_string_append(text, ",,,");
}

char *report_csv(const struct report_pair *pairs, size_t count)
{
    GString *text = g_string_new("source,listener,parameter");
    for (int band = 0; band < BANDS; band++)
        csv_append_number(text, band_nominal_hz[band]);
    bool placed = count && pairs[0].placed;
    g_string_append(
        text,
        placed
            ? ",average,listener_x_m,listener_y_m,listener_z_m,source_x_m,source_y_m,source_z_m\n"
            : ",average\n");
    for (const struct report_pair *pair = pairs; pair < pairs + count; pair++) {
        struct report_row rows[REPORT_MOST_ROWS];
        size_t row_count = report_rows(pair, rows);
        for (const struct report_row *row = rows; row < rows + row_count; row++) {
            csv_append_text(text, pair->source);
            csv_append_text(text, pair->listener);
            g_string_append(text, row->name);
            for (int band = 0; band < BANDS; band++)
                csv_append_number(text, row->values ? row->values[band] : NAN);
            csv_append_number(text, row->average);
            if (placed) {
                append_point(text, pair->listener_m, pair->placed);
                append_point(text, pair->source_m, pair->placed);
            }
            g_string_append_c(text, '\n');
        }
    }
    return g_string_free(text, false);
}
