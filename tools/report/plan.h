/* The room from above, as an SVG figure that needs no script. */
#ifndef CAVEA_TOOLS_REPORT_PLAN_H
#define CAVEA_TOOLS_REPORT_PLAN_H

#include "tools/report/html.h"
#include "tools/report/linings.h"
#include "tools/report/sketch.h"

struct plan_mark {
    const char *name;
    vec3 at_m; /* in the world */
    bool is_source;
};

void plan_add(GString *html, const struct geometry *geometry, const struct sketch *sketch,
              const lining_list *linings, const struct plan_mark *marks, size_t count);

/* The parts, for other drawings on the plan. Metres are in the geometry's coordinates. */

/* Sizes are in units of the drawing, whose middle is 0. */
struct plan_frame {
    vec3 centre_m;
    double units_per_m, width, height;
};

/* Whether a point of the world is so far from the room that a drawing of both would show little
 * of the room. */
bool plan_is_stray(const struct geometry *geometry, vec3 at_m);

/* How far a point of the world lies outside the box round the room. */
double plan_outside_m(const struct geometry *geometry, vec3 at_m);

struct plan_frame plan_frame_between(vec3 low_m, vec3 high_m);
vec2 plan_place(const struct plan_frame *frame, vec3 at_m);

/* Opens an <svg>, which the caller closes. */
void plan_open(GString *html, const struct plan_frame *frame, const char *subject);

void plan_add_footprint(GString *html, const struct plan_frame *frame, const struct sketch *sketch);

/* Those that reach between the two heights, with gaps for the open doors. */
void plan_add_walls(GString *html, const struct plan_frame *frame, const struct sketch *sketch,
                    double low_m, double high_m);
void plan_add_mark(GString *html, vec2 at, const struct plan_mark *mark, bool named);
void plan_add_scale_bar(GString *html, const struct plan_frame *frame);

#endif
