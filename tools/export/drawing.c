#include "tools/export/drawing.h"

#include "common/log.h"
#include "common/output_file.h"
#include "common/text.h"

#define WIDEST_RANGE_DB 60
#define NARROWEST_RANGE_DB 10

struct pen {
    const struct drawing_style *style;
    double red_db, blue_db;
    GString *text;
    size_t vertices;
};

void drawing_begin_object(struct drawing *drawing, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *name = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    /* To an importer these would start a comment, or join the next line. */
    g_autofree char *printable = text_printable(g_strdelimit(name, "#\\", '_'));
    array_push(drawing->objects, g_strdup(printable));
}

void drawing_add(struct drawing *drawing, enum drawing_role role, vec3 at_m, double energy)
{
    array_push(drawing->points,
               (struct drawing_point){at_m, energy, role, drawing->objects.count - 1});
}

static void choose_scale(struct pen *pen, const struct drawing *drawing)
{
    double most = 0, least = INFINITY;
    array_each (point, drawing->points) {
        most = fmax(most, point->energy);
        least = fmin(least, point->energy);
    }
    double spread_db = most > 0 ? 10 * log10(most / least) : 0;
    pen->red_db = most > 0 ? 10 * log10(most) : 0;
    pen->blue_db = pen->red_db - (pen->style->range_db
                                      ? pen->style->range_db
                                      : CLAMP(spread_db, NARROWEST_RANGE_DB, WIDEST_RANGE_DB));
}

/* Blue, cyan, green, yellow and red, evenly in decibels. */
static vec3 colour_of(const struct pen *pen, double energy)
{
    double place = 4 * (10 * log10(energy) - pen->blue_db) / (pen->red_db - pen->blue_db);
    place = CLAMP(place, 0, 4);
    return (vec3){CLAMP(place - 2, 0, 1), fmin(1, fmin(place, 4 - place)), CLAMP(2 - place, 0, 1)};
}

static void write_vertex(struct pen *pen, vec3 at_m, double energy)
{
    vec3 at = pen->style->is_z_up ? at_m : (vec3){at_m.x, at_m.z, -at_m.y};
    vec3 colour = colour_of(pen, energy);
    g_string_append_printf(pen->text, "v %.5f %.5f %.5f %.3f %.3f %.3f\n", at.x, at.y, at.z,
                           colour.x, colour.y, colour.z);
    pen->vertices++;
}

/* An octahedron, the roundest shape for so few bytes. */
static void write_dot(struct pen *pen, const struct drawing_point *dot)
{
    static const vec3 tips[] = {{1, 0, 0},  {0, 1, 0}, {-1, 0, 0},
                                {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    size_t first = pen->vertices + 1;
    for (size_t k = 0; k < G_N_ELEMENTS(tips); k++)
        write_vertex(pen, vec3_step(dot->at_m, tips[k], pen->style->dot_m / 2), dot->energy);
    for (size_t k = 0; k < 4; k++) {
        size_t here = first + k, next = first + (k + 1) % 4;
        g_string_append_printf(pen->text, "f %zu %zu %zu\nf %zu %zu %zu\n", here, next, first + 4,
                               next, here, first + 5);
    }
}

static void write_rod(struct pen *pen, const struct drawing_point ends[2])
{
    enum { SIDES = 4 };
    vec3 u, v;
    vec3_frame(vec3_unit(vec3_sub(ends[1].at_m, ends[0].at_m)), &u, &v);
    const vec3 sides[SIDES] = {u, v, vec3_scale(u, -1), vec3_scale(v, -1)};
    size_t first = pen->vertices + 1;
    for (int k = 0; k < 2 * SIDES; k++)
        write_vertex(pen,
                     vec3_step(ends[k / SIDES].at_m, sides[k % SIDES], pen->style->thickness_m / 2),
                     ends[k / SIDES].energy);
    for (size_t k = 0; k < SIDES; k++) {
        size_t here = first + k, next = first + (k + 1) % SIDES;
        g_string_append_printf(pen->text, "f %zu %zu %zu %zu\n", here, next, next + SIDES,
                               here + SIDES);
    }
}

static void write_point(struct pen *pen, const struct drawing_point *point)
{
    if (point->role == DRAWING_DOT) {
        write_dot(pen, point);
    } else if (!pen->style->thickness_m) {
        write_vertex(pen, point->at_m, point->energy);
        /* A segment a line, as some importers read no more of a longer one. */
        if (point->role == DRAWING_LINE_TO)
            g_string_append_printf(pen->text, "l %zu %zu\n", pen->vertices - 1, pen->vertices);
    } else if (point->role == DRAWING_LINE_TO && !vec3_equal(point[-1].at_m, point->at_m)) {
        write_rod(pen, point - 1);
    }
}

bool drawing_save(struct drawing *drawing, const struct drawing_style *style, const char *path,
                  struct error *error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    struct pen pen = {style, .text = text};
    choose_scale(&pen, drawing);
    g_string_printf(text, "# cavea %s: metres, %c up; red is %.1f dB and blue %.1f dB\n",
                    CAVEA_VERSION, style->is_z_up ? 'z' : 'y', pen.red_db, pen.blue_db);
    size_t things = 0;
    array_each (point, drawing->points) {
        if (point == drawing->points.items || point->object != point[-1].object)
            g_string_append_printf(text, "o %s\n", drawing->objects.items[point->object]);
        write_point(&pen, point);
        things += point->role != DRAWING_LINE_TO;
    }
    array_each (name, drawing->objects)
        g_free(*name);
    array_free(drawing->objects);
    array_free(drawing->points);
    if (!output_file_save(path, text->str, error))
        return false;
    log_line("%s: %zu drawn, from red at %.1f dB to blue at %.1f dB", path, things, pen.red_db,
             pen.blue_db);
    return true;
}
