/* The uniform theory of diffraction (Kouyoumjian and Pathak) for a wedge of finite length, with
 * real gains. The coefficient has four terms, one for each boundary of a shadow or a reflection.
 * Each keeps its magnitude and the sign that it has at its boundary, where it is real: so it jumps
 * there by exactly what the specular path does. */
#ifndef CAVEA_MODELER_EDGES_UTD_H
#define CAVEA_MODELER_EDGES_UTD_H

#include "modeler/edges/wedges.h"

/* The lanes of the vectors below. The first two are for the shadow. */
enum { UTD_FIRST_FACE = 2, UTD_SECOND_FACE = 3, UTD_TERMS = 4 };

/* A point this near a face's plane, as seen from the edge, is in it. */
#define UTD_GRAZING_RAD 2e-6

/* What does not depend on the frequency. Roots are of metres. */
struct utd {
    float4 weight;
    float4 root_detour; /* of how much longer the way is than at the term's boundary */
    float root_ends[2]; /* of what going by each end would add; negative before the apex */
};

/* Within `tie_rad` of a boundary the direct sound counts as hidden and a reflection as heard, as a
 * proof has it. A way that arrives or leaves along a face has no reflection of its own. */
struct utd utd_make(const struct wedge *wedge, struct bearing from, struct bearing to,
                    double tie_rad, bool grazes);

/* Makes a term pass smoothly through zero, for a boundary at which no path ends. */
void utd_soften(struct utd *utd, int term);

/* The root of what it costs to go by an end of the edge; 0 when the apex is on the edge. */
static inline float utd_root_outside(const struct utd *utd)
{
    return utd->root_ends[0] > 0 ? utd->root_ends[0] : MAX(-utd->root_ends[1], 0);
}

/* Each term's amplitude over that of a free way of the same length. */
float4 utd_terms(const struct utd *utd, float root_wavenumber);

/* The same for a wedge so near another that its transitions are narrowed by this root. */
float4 utd_narrowed_terms(const struct utd *utd, float root_wavenumber, float root_near);

/* The same for the other of two such wedges, when one face joins them. */
float4 utd_leading_terms(const struct utd *utd, const struct utd *narrowed, float root_wavenumber,
                         float root_near);

/* The term whose boundary is nearest, and how much longer the way is than that boundary's path. */
int utd_nearest(const struct utd *utd, double *detour_m);

#endif
