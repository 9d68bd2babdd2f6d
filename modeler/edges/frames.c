#include "modeler/edges/frames.h"

enum { MOST_DOORS_A_LEG = 64 };

static void pass(const struct acoustics *acoustics, uint32_t door, double gain[BANDS])
{
    for (int band = 0; band < BANDS; band++)
        gain[band] *= sqrt(acoustics_door_passes(acoustics, door, band));
}

static void scale(double gain[BANDS], double factor)
{
    for (int band = 0; band < BANDS; band++)
        gain[band] *= factor;
}

static double leaf_amplitude(const struct acoustics *acoustics, const struct facet *leaf)
{
    return sqrt(1 - acoustics->door_open[leaf->door - 1]);
}

/* An apex on a frame lies in the door, where no leg can be said to cross it. */
static void round_frame(const struct acoustics *acoustics, const struct facet *leaf, vec3 before,
                        vec3 after, double gain[BANDS])
{
    const struct reflector *plane = &acoustics->geometry->reflectors.items[leaf->reflector];
    if ((reflector_height(plane, before) < 0) != (reflector_height(plane, after) < 0))
        pass(acoustics, leaf->door - 1, gain);
    else /* The leaf carries on the wall's reflection, and leaves less to make up for. */
        scale(gain, 1 - leaf_amplitude(acoustics, leaf));
}

void frames_gain(const struct acoustics *acoustics, const struct way *way, const vec3 *points,
                 int count, double gain[BANDS])
{
    bands_from_list(&(double){1}, 1, gain);
    if (!acoustics->geometry->doors.count)
        return;
    uint32_t framed[WAY_MOST_POINTS] = {0};
    int first_apex = way->mirrors[0] ? 2 : 1;
    for (int k = 0; k < way->wedges; k++) {
        const struct facet *leaf = way->ends[k]->wedge->leaf;
        framed[first_apex + k] = leaf ? leaf->door : 0;
    }
    for (int k = 0; k < way->wedges; k++) {
        int at = first_apex + k;
        if (framed[at] && framed[at] != framed[at - 1])
            round_frame(acoustics, way->ends[k]->wedge->leaf, points[at - 1],
                        points[at + 1 + (framed[at + 1] == framed[at])], gain);
    }
    for (int k = 1; k < count; k++) {
        uint32_t doors[MOST_DOORS_A_LEG];
        size_t crossed = geometry_doors_between(acoustics->geometry, points[k - 1], points[k],
                                                doors, MOST_DOORS_A_LEG);
        for (size_t each = 0; each < crossed; each++) {
            if (doors[each] + 1 != framed[k - 1] && doors[each] + 1 != framed[k])
                pass(acoustics, doors[each], gain);
        }
    }
    for (int end = 0; end < 2; end++) {
        if (way->mirrors[end] && way->mirrors[end]->door)
            scale(gain, leaf_amplitude(acoustics, way->mirrors[end]));
    }
}
