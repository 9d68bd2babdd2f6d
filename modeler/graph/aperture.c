#include "modeler/graph/aperture.h"

#include "common/harmonics.h"

/* A door is cut into about this many panes at least, so that it goes out of sight by degrees. */
enum { FEWEST_PANES = 24, MOST_HALVINGS = 32 };

/* A pane's longest edge over its distance. */
#define WIDEST_PANE_RAD 0.7

struct viewing {
    const struct caster *caster;
    vec3 from, normal;
    struct aperture aperture;
};

/* Van Oosterom and Strackee's formula. */
static double solid_angle_sr(vec3 a, vec3 b, vec3 c)
{
    a = vec3_unit(a);
    b = vec3_unit(b);
    c = vec3_unit(c);
    return 2 * atan2(fabs(vec3_dot(a, vec3_cross(b, c))),
                     1 + vec3_dot(a, b) + vec3_dot(b, c) + vec3_dot(c, a));
}

/* The corners are relative to the viewer. */
static void view(struct viewing *viewing, const vec3 corners[3], size_t panes, int halvings)
{
    int longest = 0;
    double longest_m = 0;
    for (int k = 0; k < 3; k++) {
        double edge_m = vec3_distance(corners[k], corners[(k + 1) % 3]);
        longest = edge_m > longest_m ? k : longest;
        longest_m = fmax(longest_m, edge_m);
    }
    vec3 a = corners[longest], b = corners[(longest + 1) % 3], c = corners[(longest + 2) % 3];
    vec3 middle = vec3_scale(vec3_add(a, vec3_add(b, c)), 1.0 / 3);
    double distance_m = vec3_length(middle);
    if (halvings < MOST_HALVINGS &&
        (panes < FEWEST_PANES || longest_m > WIDEST_PANE_RAD * distance_m)) {
        vec3 half = vec3_lerp(a, b, 0.5);
        view(viewing, (vec3[]){a, half, c}, 2 * panes, halvings + 1);
        view(viewing, (vec3[]){half, b, c}, 2 * panes, halvings + 1);
        return;
    }
    vec3 before =
        vec3_step(vec3_add(viewing->from, middle), viewing->normal, 2 * viewing->caster->lift_m);
    if (vec3_dot(middle, viewing->normal) >= 0 ||
        !caster_sees(viewing->caster, viewing->from, before))
        return;
    double share = solid_angle_sr(a, b, c) / (4 * M_PI);
    array_push(viewing->aperture.panes, (struct pane){vec3_scale(middle, 1 / distance_m), share});
    viewing->aperture.share += share;
    viewing->aperture.distance_m += share * distance_m;
}

struct aperture aperture_seen(const struct caster *caster, uint32_t port, vec3 from)
{
    const struct geometry *geometry = caster->geometry;
    const struct door *door = port_door(geometry, port);
    struct viewing viewing = {caster, from, port_normal(geometry, port)};
    for (uint32_t number = 0; number < door->face_count; number++) {
        const struct face *face = &geometry->faces.items[door->first_face + number];
        vec3 corners[3];
        for (int k = 0; k < 3; k++)
            corners[k] = vec3_sub(geometry->vertices.items[face->vertex[k]], from);
        view(&viewing, corners, door->face_count, 0);
    }
    if (!(viewing.aperture.share > 0))
        return viewing.aperture;
    viewing.aperture.distance_m /= viewing.aperture.share;
    array_each (pane, viewing.aperture.panes) {
        float harmonics[HARMONICS];
        harmonics_encode(pane->direction, harmonics);
        for (int k = 0; k < ECHO_MOMENTS; k++)
            viewing.aperture.moments[k] +=
                harmonics[k] * (float)(pane->share / viewing.aperture.share);
    }
    return viewing.aperture;
}
