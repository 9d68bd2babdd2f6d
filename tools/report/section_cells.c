/* A building's cells and doors: a plan of each storey with the graph drawn over it, and a table. */
#include "tools/report/plan.h"
#include "tools/report/sections.h"

enum { MOST_STOREYS = 12, MOST_ROWS = 500, MOST_CUT_LINES = 20000 };

/* Doors whose middles lie within this height are of one storey. */
#define STOREY_M 1.5

/* The lines along which a level plane cuts these faces. */
static void add_cut(GString *html, const struct plan_frame *frame, const struct geometry *geometry,
                    const struct face *faces, size_t count, double level_m)
{
    size_t lines = 0;
    for (const struct face *face = faces; face < faces + count && lines < MOST_CUT_LINES; face++) {
        int ends = 0;
        for (int k = 0; k < 3; k++) {
            vec3 from = geometry->vertices.items[face->vertex[k]];
            vec3 to = geometry->vertices.items[face->vertex[(k + 1) % 3]];
            if ((from.z < level_m) == (to.z < level_m))
                continue;
            vec2 point =
                plan_place(frame, vec3_lerp(from, to, (level_m - from.z) / (to.z - from.z)));
            g_string_append_printf(html, "%c%g %g", ends++ ? 'L' : 'M', point.x, point.y);
        }
        lines += ends > 0;
    }
}

static void add_door(GString *html, const struct plan_frame *frame, const struct geometry *geometry,
                     const struct inspection *inspection, size_t number)
{
    const struct door *door = &geometry->doors.items[number];
    const struct door_entry *entry = &inspection->doors.items[number];
    vec3 centre = vec3_sub(door->centre_m, geometry->origin_m);
    vec2 at = plan_place(frame, centre);
    for (int side = 0; side < 2; side++) {
        if (entry->cells[side] == NO_CELL)
            continue;
        vec2 to = plan_place(frame, vec3_sub(inspection->cells.items[entry->cells[side]].middle_m,
                                             geometry->origin_m));
        html_add(html, "<path class='route%s' d='M%g %gL%g %g'/>", entry->open > 0 ? "" : " shut",
                 at.x, at.y, to.x, to.y);
    }
    /* A hatch in a floor is cut nowhere, and is left as a dot. */
    html_add(html, "<path class='door%s' d='M%g %gh0",
             entry->open > SKETCH_OPEN_SHARE ? " open" : "", at.x, at.y);
    add_cut(html, frame, geometry, geometry->faces.items + door->first_face, door->face_count,
            centre.z);
    html_add(html, "'><title>%s</title></path>", door->name);
}

static void add_storey(GString *html, const struct geometry *geometry,
                       const struct inspection *inspection, double low_m, double high_m)
{
    struct plan_frame frame =
        plan_frame_between(vec3_scale(geometry->half_size_m, -1), geometry->half_size_m);
    html_add(html, "<figure class='plan'>");
    plan_open(html, &frame, "a storey, with its cells and doors");
    html_add(html, "<path class='walls' d='");
    add_cut(html, &frame, geometry, geometry->faces.items, geometry->faces.count,
            low_m - geometry->origin_m.z);
    html_add(html, "'/>");
    g_autofree bool *is_here = g_new0(bool, inspection->cells.count + 1);
    for (size_t k = 0; k < MIN(inspection->doors.count, geometry->doors.count); k++) {
        const struct door_entry *door = &inspection->doors.items[k];
        if (door->centre_m.z < low_m || door->centre_m.z >= high_m)
            continue;
        add_door(html, &frame, geometry, inspection, k);
        for (int side = 0; side < 2; side++)
            is_here[MIN(door->cells[side], inspection->cells.count)] = true;
    }
    for (size_t k = 0; k < inspection->cells.count; k++) {
        vec2 at =
            plan_place(&frame, vec3_sub(inspection->cells.items[k].middle_m, geometry->origin_m));
        if (is_here[k])
            html_add(html, "<text class='cell' x='%g' y='%g'>%zu</text>", at.x, at.y, k + 1);
    }
    plan_add_scale_bar(html, &frame);
    html_add(html, "</svg><figcaption>Cut at a height of %s m</figcaption></figure>",
             html_number(low_m, 1).text);
}

static void add_storeys(GString *html, const struct geometry *geometry,
                        const struct inspection *inspection)
{
    html_add(html, "<div class='storeys'>");
    double below_m = -INFINITY;
    for (int storey = 0; storey < MOST_STOREYS; storey++) {
        double lowest_m = INFINITY;
        array_each (door, inspection->doors)
            lowest_m = door->centre_m.z >= below_m ? fmin(lowest_m, door->centre_m.z) : lowest_m;
        if (isinf(lowest_m))
            break;
        below_m = lowest_m + STOREY_M;
        add_storey(html, geometry, inspection, lowest_m, below_m);
    }
    html_add(html, "</div>");
}

static void add_tables(GString *html, const struct inspection *inspection)
{
    html_add(html, "<div class='wide'><table><thead><tr><th>Cell</th><th>Volume, m³</th>"
                   "<th>Eyring's time, s<small>1 kHz, doors shut</small></th></tr></thead><tbody>");
    for (size_t k = 0; k < MIN(inspection->cells.count, MOST_ROWS); k++) {
        const struct diffuse_field *field = &inspection->cells.items[k].field;
        html_add(html, "<tr><th>%zu</th><td>%s</td><td>%s</td></tr>\n", k + 1,
                 html_number(field->volume_m3, 0).text,
                 html_number(field->eyring_s[BAND_1_KHZ], 1).text);
    }
    html_add(html, "</tbody></table></div><div class='wide'><table><thead><tr><th>Door</th>"
                   "<th>From</th><th>To</th><th>Area, m²</th><th>Open, %%</th><th>Leaf</th></tr>"
                   "</thead><tbody>");
    for (size_t k = 0; k < MIN(inspection->doors.count, MOST_ROWS); k++) {
        const struct door_entry *door = &inspection->doors.items[k];
        html_add(html, "<tr><th>%s</th>", door->name);
        for (int side = 0; side < 2; side++) {
            if (door->cells[side] == NO_CELL)
                html_add(html, "<td>outdoors</td>");
            else
                html_add(html, "<td>%u</td>", door->cells[side] + 1);
        }
        html_add(html, "<td>%s</td><td>%s</td><td>%s</td></tr>\n",
                 html_number(door->area_m2, 1).text, html_number(100 * door->open, 0).text,
                 door->material);
    }
    html_add(html, "</tbody></table></div>");
}

void section_cells(struct page *page, const struct findings *findings)
{
    const struct inspection *inspection = findings->inspection;
    if (!inspection || !inspection->doors.count || !findings->acoustics)
        return;
    page_section(page, "cells", "Cells and doors");
    html_add(
        page->html,
        "<p>Doors part the building into numbered cells, and are pale where more than half open. ");
    if (inspection->why_whole)
        html_add(page->html, "The building was traced as a whole, because %s.</p>",
                 inspection->why_whole);
    else
        html_add(page->html,
                 "Each cell was traced alone, and they are joined along the lines, which are "
                 "dotted through a shut door.</p>");
    add_storeys(page->html, findings->acoustics->geometry, inspection);
    add_tables(page->html, inspection);
}
