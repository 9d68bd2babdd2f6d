/* The page holds the maps of the first source's single numbers as SVG, and every other map as a
 * letter a point, from which maps.js paints. */
#include "tools/report/atlas.h"
#include "tools/report/meanings.h"
#include "tools/report/plan.h"
#include "tools/report/scale.h"
#include "tools/report/sections.h"

/* A pair takes 122 bytes with its bands, and 12 without. */
enum { MOST_PAIRS_BY_BAND = 25000, AVERAGE = -1 };

/* Round the points and the sources, as a share of their spread. */
#define SURROUNDINGS 0.3

struct maps {
    GString *html;
    struct atlas atlas;
    struct plan_frame frame;
    bool by_band;
    bool known[REPORT_FIGURES];
};

static double value_of(const struct report_pair *pair, int figure, int band)
{
    return !pair             ? NAN
           : band == AVERAGE ? report_single_number(pair, figure)
                             : pair->figures.value[figure][band];
}

static size_t pair_count(const struct atlas *atlas)
{
    return atlas->sources->len * atlas->points.count;
}

/* One for all sources and levels, so that they can be compared. */
static struct scale scale_of(const struct atlas *atlas, int figure, int band)
{
    value_list values = {0};
    for (size_t k = 0; k < pair_count(atlas); k++)
        array_push(values, value_of(atlas->pairs[k], figure, band));
    struct scale scale = scale_fit(figure, &values);
    array_free(values);
    return scale;
}

static json_t *sheet_json(const struct atlas *atlas, int figure, int band)
{
    struct scale scale = scale_of(atlas, figure, band);
    g_autofree char *steps = g_malloc0(pair_count(atlas) + 1);
    for (size_t k = 0; k < pair_count(atlas); k++)
        steps[k] = (char)('b' + scale_step(&scale, value_of(atlas->pairs[k], figure, band)));
    json_t *edges = json_array();
    for (int step = 0; scale.steps && step <= scale.steps; step++)
        json_array_append_new(edges, json_string(scale_edge(&scale, step).text));
    return json_pack("{si si so ss}", "jnd", scale.jnd_a_step, "colour", scale_first_colour(&scale),
                     "edges", edges, "steps", steps);
}

static json_t *grid_json(const struct maps *maps)
{
    const struct atlas *atlas = &maps->atlas;
    json_t *points = json_array();
    array_each (point, atlas->points)
        json_array_append_new(points,
                              json_pack("[iiii]", point->column, point->row, point->level,
                                        (int)lround(100 * (point->at_m.z - atlas->low_m.z))));
    /* As text, which keeps the digits of a map's coordinates. */
    g_autofree char *low =
        g_strdup_printf("%.15g %.15g %.15g", atlas->low_m.x, atlas->low_m.y, atlas->low_m.z);
    return json_pack("{sf ss so}", "spacing", atlas->spacing_m, "low", low, "points", points);
}

static const struct report_pair *any_pair_of(const struct atlas *atlas, size_t source)
{
    for (size_t k = 0; k < atlas->points.count; k++) {
        if (atlas->pairs[source * atlas->points.count + k])
            return atlas->pairs[source * atlas->points.count + k];
    }
    return NULL;
}

static struct plan_frame frame_of(const struct atlas *atlas, const struct geometry *geometry)
{
    vec3 cell = {atlas->spacing_m / 2, atlas->spacing_m / 2};
    vec3 low = vec3_sub(atlas->low_m, cell), high = vec3_add(atlas->high_m, cell);
    for (guint source = 0; source < atlas->sources->len; source++) {
        const struct report_pair *pair = any_pair_of(atlas, source);
        if (!pair || (geometry && plan_is_stray(geometry, pair->source_m)))
            continue;
        low = vec3_min(low, pair->source_m);
        high = vec3_max(high, pair->source_m);
    }
    if (!geometry)
        return plan_frame_between(low, high);
    double reach_m = SURROUNDINGS * fmax(high.x - low.x, high.y - low.y);
    vec3 reach = {reach_m, reach_m}, half = geometry->half_size_m;
    low = vec3_sub(low, geometry->origin_m);
    high = vec3_sub(high, geometry->origin_m);
    return plan_frame_between(vec3_min(low, vec3_max(vec3_sub(low, reach), vec3_scale(half, -1))),
                              vec3_max(high, vec3_min(vec3_add(high, reach), half)));
}

/* What lies under the cells, and for each level what lies over them. Every map uses these. */
static void add_backdrops(const struct maps *maps, const struct acoustics *acoustics)
{
    GString *html = maps->html;
    const struct atlas *atlas = &maps->atlas;
    vec3 origin_m = acoustics ? acoustics->geometry->origin_m : (vec3){0};
    ARRAY(vec3) inside_m = {0};
    array_each (point, atlas->points)
        array_push(inside_m, point->at_m);
    struct sketch sketch =
        acoustics ? sketch_create(acoustics, inside_m.items, inside_m.count) : (struct sketch){0};
    array_free(inside_m);
    html_add(
        html,
        "<svg class='backdrops' aria-hidden='true'><defs><g class='backdrop' id='map-ground'>");
    plan_add_footprint(html, &maps->frame, &sketch);
    html_add(html, "</g>");
    array_each (level, atlas->levels) {
        html_add(html, "<g class='backdrop' id='map-walls-%td'>", level - atlas->levels.items);
        plan_add_walls(html, &maps->frame, &sketch, level->lowest_m - origin_m.z,
                       level->highest_m - origin_m.z);
        html_add(html, "</g>");
    }
    html_add(html, "<g class='backdrop' id='map-marks'>");
    plan_add_scale_bar(html, &maps->frame);
    for (guint source = 0; source < atlas->sources->len; source++) {
        const struct report_pair *pair = any_pair_of(atlas, source);
        if (!pair)
            continue;
        html_add(html, "<g data-map-source='%u'%s>", source, source ? " display='none'" : "");
        plan_add_mark(html, plan_place(&maps->frame, vec3_sub(pair->source_m, origin_m)),
                      &(struct plan_mark){pair->source, .is_source = true}, true);
        html_add(html, "</g>");
    }
    html_add(html, "</g></defs></svg>\n");
    sketch_clear(&sketch);
}

/* A cell is a stroke one unit wide and long, and cells in a row are joined. */
static void add_cells(const struct maps *maps, const struct scale *scale, int level)
{
    const struct atlas *atlas = &maps->atlas;
    g_autofree int *steps = g_new(int, atlas->points.count);
    for (size_t k = 0; k < atlas->points.count; k++)
        steps[k] = scale_step(scale, value_of(atlas->pairs[k], scale->figure, AVERAGE));
    for (int step = -1; step < scale->steps; step++) {
        g_autoptr(GString) path = g_string_new("");
        const struct atlas_point *last = NULL;
        array_each (point, atlas->points) {
            if (point->level != level || steps[point - atlas->points.items] != step)
                continue;
            if (!last || last->row != point->row || last->column + 1 != point->column)
                g_string_append_printf(path, "M%d %d", point->column, point->row);
            g_string_append(path, "h1");
            last = point;
        }
        if (path->len)
            html_add(maps->html, "<path class='c%d' d='%s'/>",
                     step < 0 ? -1 : scale_first_colour(scale) + step, path->str);
    }
}

static void add_plan(const struct maps *maps, const struct scale *scale, int level, vec3 origin_m)
{
    GString *html = maps->html;
    const struct atlas *atlas = &maps->atlas;
    const struct atlas_level *heights = &atlas->levels.items[level];
    html_add(html, "<figure>");
    if (atlas->levels.count > 1) {
        struct digits lowest = html_number(heights->lowest_m, 1);
        struct digits highest = html_number(heights->highest_m, 1);
        bool is_flat = g_str_equal(lowest.text, highest.text);
        html_add(html, "<figcaption>Level %d <span>ears at %s%s%s m</span></figcaption>", level + 1,
                 lowest.text, is_flat ? "" : " to ", is_flat ? "" : highest.text);
    }
    plan_open(html, &maps->frame, report_rules(scale->figure)->name);
    double unit = atlas->spacing_m * maps->frame.units_per_m;
    vec2 first = plan_place(&maps->frame, vec3_sub(atlas->low_m, origin_m));
    html_add(html, "<use href='#map-ground'/><g class='cells' transform='matrix(%g 0 0 %g %g %g)'>",
             unit, -unit, first.x - unit / 2, first.y);
    add_cells(maps, scale, level);
    html_add(html, "</g><use href='#map-walls-%d'/><use href='#map-marks'/></svg></figure>", level);
}

static void add_legend(GString *html, const struct scale *scale)
{
    html_add(html, "<ol class='steps'>");
    for (int step = 0; step <= scale->steps; step++)
        html_add(html, "<li class='c%d'><span>%s</span></li>", scale_first_colour(scale) + step,
                 scale_edge(scale, step).text);
    html_add(html,
             "</ol><p class='axis'>Each step is <span class='jnd'>%d</span> JND. A JND is %s.</p>",
             scale->jnd_a_step, meaning_of_jnd(scale->figure).text);
}

static void add_map(const struct maps *maps, int figure, vec3 origin_m)
{
    GString *html = maps->html;
    const struct parameter_rules *rules = report_rules(figure);
    json_t *sheets = json_array();
    int bands = maps->by_band && figure != REPORT_STI ? BANDS : 0;
    for (int band = AVERAGE; band < bands; band++)
        json_array_append_new(sheets, sheet_json(&maps->atlas, figure, band));
    html_add(html, "<div class='map' data-figure='%s' data-unit='%s'", rules->name, rules->unit);
    html_add_data(html, "sheets", sheets);
    html_add(html,
             "><h3>%s, %s <span>%s%s<span class='map-band'>average</span>, from <bdi "
             "class='map-source'>%s</bdi></span></h3><div class='levels plan'>",
             meanings[figure].title, rules->name, rules->unit, *rules->unit ? "; " : "",
             (const char *)maps->atlas.sources->pdata[0]);
    struct scale scale = scale_of(&maps->atlas, figure, AVERAGE);
    for (size_t level = 0; level < maps->atlas.levels.count; level++)
        add_plan(maps, &scale, (int)level, origin_m);
    html_add(html, "</div>");
    add_legend(html, &scale);
    html_add(html, "</div>\n");
}

static void add_controls(const struct maps *maps)
{
    GString *html = maps->html;
    html_add(html, "<div class='controls scripted'");
    html_add_data(html, "grid", grid_json(maps));
    html_add(html, "><div class='choice' role='group' aria-label='Figure'>");
    for (int figure = 0; figure < REPORT_FIGURES; figure++) {
        if (maps->known[figure])
            html_add(html, "<button data-map-figure='%s' title='%s'>%s</button>",
                     report_rules(figure)->name, meanings[figure].title,
                     report_rules(figure)->name);
    }
    html_add(html,
             "</div><div class='choice'><select id='map-band' aria-label='Band'%s>"
             "<option>average</option>",
             maps->by_band ? "" : " hidden");
    for (int band = 0; band < BANDS; band++)
        html_add(html, "<option>%g Hz</option>", band_nominal_hz[band]);
    html_add(html, "</select><select id='map-source' aria-label='Source'%s>",
             maps->atlas.sources->len > 1 ? "" : " hidden");
    for (guint source = 0; source < maps->atlas.sources->len; source++)
        html_add(html, "<option>%s</option>", (const char *)maps->atlas.sources->pdata[source]);
    html_add(html, "</select></div></div>\n");
}

static void add_maps(struct maps *maps, const struct findings *findings)
{
    const struct atlas *atlas = &maps->atlas;
    struct geometry *geometry = findings->acoustics ? findings->acoustics->geometry : NULL;
    maps->frame = frame_of(atlas, geometry);
    maps->by_band = pair_count(atlas) <= MOST_PAIRS_BY_BAND;
    for (int figure = 0; figure < REPORT_FIGURES; figure++)
        maps->known[figure] = scale_of(atlas, figure, AVERAGE).steps;
    html_add(
        maps->html,
        "<p>%zu listening position%s, %g m apart%s%s. A JND is the smallest change that can be "
        "heard, so seats of one colour sound much alike. Dark grey marks a value that cannot "
        "be known.</p>",
        atlas->points.count, atlas->points.count == 1 ? "" : "s", atlas->spacing_m,
        findings->grid_surfaces ? ", over " : "", findings->grid_surfaces ?: "");
    add_backdrops(maps, findings->acoustics);
    add_controls(maps);
    html_add(maps->html, "<div class='maps%s'>", atlas->levels.count > 1 ? " stacked" : "");
    for (int figure = 0; figure < REPORT_FIGURES; figure++) {
        if (maps->known[figure])
            add_map(maps, figure, geometry ? geometry->origin_m : (vec3){0});
    }
    html_add(maps->html, "</div><p id='map-reading' class='axis scripted' aria-live='polite'>Point "
                         "at a seat to read it.</p>");
}

void section_maps(struct page *page, const struct findings *findings)
{
    struct maps maps = {page->html, atlas_create(findings->results)};
    if (maps.atlas.points.count) {
        page_section(page, "maps", "Maps");
        add_maps(&maps, findings);
    }
    atlas_clear(&maps.atlas);
}
