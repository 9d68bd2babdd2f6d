#include "tools/export/tables.h"

#include "common/csv.h"
#include "modeler/solve/response.h"
#include "modeler/solve/traced.h"

static void append_band_headings(GString *text, const char *quantity)
{
    for (int band = 0; band < BANDS; band++)
        g_string_append_printf(text, ",%s_%g", quantity, band_nominal_hz[band]);
}

static void append_pair(GString *text, const struct solution *solution)
{
    csv_append_text(text, solution->source);
    csv_append_text(text, solution->listener);
}

static void append_materials(GString *text, const struct solution *solution,
                             const struct arrival *arrival)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (size_t k = 0; k < arrival->turn_count; k++)
        g_string_append_printf(names, "%s%s", k ? " > " : "",
                               arrivals_material(solution, arrival->turns[k].material));
    csv_append_text(text, names->str);
}

static void append_crossings(GString *text, const struct solution *solution,
                             const struct solved_path *path)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (uint32_t k = 0; k < path->crossing_count; k++) {
        uint32_t material = solution->crossings.items[path->first_crossing + k].material;
        g_string_append_printf(names, "%s%s", k ? " > " : "",
                               arrivals_material(solution, material));
    }
    csv_append_text(text, names->str);
}

static void append_path(GString *text, const struct arrivals *pair, const struct arrival *arrival)
{
    const struct solution *solution = pair->solution;
    const struct path_report *report = &arrival->path->report;
    vec3 from = quat_rotate(quat_inverse(pair->facing), report->last_m);
    append_pair(text, solution);
    g_string_append_printf(text, "%s,%d,", arrival->kind, report->order);
    append_materials(text, solution, arrival);
    append_crossings(text, solution, arrival->path);
    g_string_append_printf(text, "%.5f,%.5f", report->length_m,
                           1000 * report->length_m / solution->acoustics->speed_m_per_s);
    csv_append_number(text, 10 * log10(arrival->energy));
    g_string_append_printf(text, ",%.2f,%.2f,%.5f,%.5f,%.5f",
                           atan2(0 - from.x, from.y) * 180 / M_PI,
                           atan2(from.z, hypot(from.x, from.y)) * 180 / M_PI, arrival->image_m.x,
                           arrival->image_m.y, arrival->image_m.z);
    for (int band = 0; band < BANDS; band++)
        csv_append_number(text, report->gain[band]);
    g_string_append_c(text, '\n');
}

char *tables_of_paths(const arrivals_list *pairs)
{
    GString *text =
        g_string_new("source,listener,kind,order,materials,crossings,length_m,"
                     "delay_ms,level_db,azimuth_deg,elevation_deg,image_x_m,image_y_m,image_z_m");
    append_band_headings(text, "gain");
    g_string_append_c(text, '\n');
    array_each (pair, *pairs) {
        array_each (arrival, pair->list)
            append_path(text, pair, arrival);
    }
    return g_string_free(text, false);
}

static void append_echogram(GString *text, const struct solution *solution)
{
    g_autofree struct echogram *whole = g_new0(struct echogram, 1);
    if (solution->traced)
        *whole = solution->traced->echogram;
    response_add_paths(whole, solution, 0, solution->order);
    double straight_ms = 1000 * vec3_distance(solution->source_m, solution->listener_m) /
                         solution->acoustics->speed_m_per_s;
    /* Late bins are longer, and would show as steps in a plot if they were not shared out. */
    for (int ms = 0, bin = 0; ms < echo_bin_start_ms(whole->bins); ms++) {
        bin += ms == echo_bin_start_ms(bin + 1);
        double bin_ms = echo_bin_start_ms(bin + 1) - echo_bin_start_ms(bin);
        append_pair(text, solution);
        g_string_append_printf(text, "%.3f,%d", straight_ms + ms, ms);
        for (int band = 0; band < BANDS; band++)
            csv_append_number(text, whole->energy[bin][band] / bin_ms);
        g_string_append_c(text, '\n');
    }
}

char *tables_of_echograms(const arrivals_list *pairs)
{
    GString *text = g_string_new("source,listener,time_ms,after_direct_ms");
    append_band_headings(text, "energy");
    g_string_append_c(text, '\n');
    array_each (pair, *pairs)
        append_echogram(text, pair->solution);
    return g_string_free(text, false);
}
