#include "modeler/edges/utd.h"

/* A boundary on the far side of the wedge has a short detour too, but its term is nothing. */
#define LEAST_WEIGHT_AT_BOUNDARY 0.5F

/* A grazing way is near a shadow's boundary and a reflection's alike, and counts for the first. */
#define SHADOW_PREFERENCE 2

#define SOFT_DETOUR_M 0.02F

struct utd utd_make(const struct wedge *wedge, struct bearing from, struct bearing to,
                    double tie_rad, bool grazes)
{
    double apex_m = bearing_apex_m(from, to), wedge_index = wedge->air_rad / M_PI;
    double shortest_m = bearing_distance_m(from, apex_m) + bearing_distance_m(to, apex_m);
    double scale = sqrt(2 * from.radius_m * to.radius_m / shortest_m);
    double apart = to.angle_rad - from.angle_rad, together = to.angle_rad + from.angle_rad;
    double into_light_rad[UTD_TERMS] = {M_PI - apart, M_PI + apart, M_PI - together,
                                        M_PI + together};
    struct utd utd;
    for (int term = 0; term < UTD_TERMS; term++) {
        double angle = into_light_rad[term];
        angle -= angle > wedge->air_rad ? 2 * wedge->air_rad : 0;
        angle += angle < -wedge->air_rad ? 2 * wedge->air_rad : 0;
        bool is_lit = angle > (term < UTD_FIRST_FACE || grazes ? tie_rad : -tie_rad);
        float half = (float)MAX(fabs(angle), 1e-9) / 2, sine = fabsf(sinf(half));
        float weight = sine / (tanf(half / (float)wedge_index) * (float)wedge_index);
        utd.weight[term] = is_lit ? -weight : weight;
        utd.root_detour[term] = (float)scale * sine;
    }
    for (int end = 0; end < 2; end++) {
        double at_m = end * wedge->length_m;
        double added_m = bearing_distance_m(from, at_m) + bearing_distance_m(to, at_m) - shortest_m;
        utd.root_ends[end] = (float)copysign(sqrt(MAX(added_m, 0)), at_m - apex_m);
    }
    return utd;
}

void utd_soften(struct utd *utd, int term)
{
    float root = utd->root_detour[term];
    utd->weight[term] *= root / sqrtf(root * root + SOFT_DETOUR_M);
}

/* Half the magnitude of exp(-z^2) erfc(-i z) at z = v exp(i pi / 4), which is that of the
 * transition function over 2 v sqrt(pi). A fit, within 0.005 dB. */
static float4 transition(float4 v)
{
    float4 near = (4 + 12.4498F * v) / (1 + v * (1.47022F + v * (-0.00459F + v * 0.72703F)));
    return 1 / float4_sqrt(4 * (float)M_PI * v * v + near);
}

static float4 choose(mask4 holds, float4 then, float4 otherwise)
{
    return (float4)((holds & (mask4)then) | (~holds & (mask4)otherwise));
}

/* atan2(y, x) / pi for y >= 0, within 1e-4. */
static float4 share_of_half_turn(float4 y, float4 x)
{
    float4 size = float4_abs(x);
    float4 ratio = float4_min(y, size) / (float4_max(y, size) + 1e-30F), square = ratio * ratio;
    float4 share =
        ratio * (0.25F + (1 - square) * (0.068058F + square * (-0.034148F + square * 0.012299F)));
    share = choose(y > size, 0.5F - share, share);
    return choose(x < 0, 1 - share, share);
}

/* In Fresnel's units, an edge radiates from a stretch round the apex that is as wide as the way is
 * far from the boundary, up to a zone. A finite edge takes the angle under which it is seen from
 * that width. At a boundary that is all or nothing, round a corner the angles add up to a whole,
 * and the edges of a small panel together cancel its shadow and its reflection. */
float4 utd_terms(const struct utd *utd, float root_wavenumber)
{
    float4 v = utd->root_detour * root_wavenumber;
    float first = utd->root_ends[0] * root_wavenumber, last = utd->root_ends[1] * root_wavenumber;
    float outside = utd_root_outside(utd) * root_wavenumber;
    float4 width = v / float4_sqrt(1 + (float)M_PI * v * v);
    return utd->weight * transition(float4_sqrt(v * v + outside * outside)) *
           share_of_half_turn(width * (last - first), width * width + first * last);
}

/* Two wedges that close up must become one screen. Only the term nearest its boundary may then
 * grow to its full half, so the others are held back. */
float4 utd_narrowed_terms(const struct utd *utd, float root_wavenumber, float root_near)
{
    struct utd narrowed = *utd;
    narrowed.root_detour *= root_near;
    float4 farness = 1 + float4_largest(-utd->root_detour) / (utd->root_detour + 1e-20F);
    float4 growth = 2 * (transition(narrowed.root_detour * root_wavenumber) -
                         transition(utd->root_detour * root_wavenumber));
    return utd_terms(&narrowed, root_wavenumber) * (1 - farness * growth);
}

/* As far as the two act as one screen, this one takes over the other's bend. */
float4 utd_leading_terms(const struct utd *utd, const struct utd *narrowed, float root_wavenumber,
                         float root_near)
{
    float4 root = float4_all(-float4_largest(-narrowed->root_detour));
    struct utd whole = *utd;
    float4 as_one = 2 * transition(root * root_near * root_wavenumber);
    whole.root_detour += root * sqrtf(MAX(1 - root_near * root_near, 0)) * as_one * as_one;
    return utd_terms(&whole, root_wavenumber);
}

int utd_nearest(const struct utd *utd, double *detour_m)
{
    int nearest = 0;
    float least = INFINITY;
    for (int term = 0; term < UTD_TERMS; term++) {
        float root = utd->root_detour[term] * (term < UTD_FIRST_FACE ? 1 : SHADOW_PREFERENCE);
        if (root < least && fabsf(utd->weight[term]) > LEAST_WEIGHT_AT_BOUNDARY) {
            least = root;
            nearest = term;
        }
    }
    double root = isinf(least) ? 1e3 : utd->root_detour[nearest];
    double outside = utd_root_outside(utd);
    *detour_m = root * root + outside * outside;
    return nearest;
}
