#include "renderer/output/panner.h"

#include "renderer/output/hull.h"

/* A gap gets an imaginary speaker when its middle is over 80 degrees from any other. */
#define WIDEST_GAP_COSINE 0.1737
#define ON_EDGE 1e-9
#define FAINTEST_GAIN 1e-6
#define WHOLE_LENGTH 0.999

enum { CUBE_FACES = 6, HINT_CELLS = 24 };

/* A real speaker, an imaginary one in a gap, or the middle of a face with over three corners. */
struct corner {
    vec3 position;
    bool is_imaginary;
    float feeds[LIMIT_SPEAKERS]; /* its gain in each channel */
};

struct triangle {
    vec3 inverse[3]; /* a corner's gain is its row times the direction */
    int corners[3];
};

struct panner {
    int channels;
    float everywhere[LIMIT_SPEAKERS];
    ARRAY(struct corner) corners;
    ARRAY(struct triangle) triangles;
    uint16_t hints[CUBE_FACES][HINT_CELLS][HINT_CELLS]; /* the triangle at each cell's middle */
};

static void add_imaginary(struct panner *panner, vec3 direction)
{
    array_push(panner->corners, (struct corner){direction, .is_imaginary = true});
}

static bool is_in_gap(const struct panner *panner, vec3 direction)
{
    array_each (corner, panner->corners) {
        if (vec3_dot(corner->position, direction) > WIDEST_GAP_COSINE)
            return false;
    }
    return true;
}

/* Adds speakers until they surround the listener. The axes go first, to keep a layout's symmetry.
 */
static void fill_gaps(struct panner *panner, hull_faces *faces)
{
    static const vec3 axes[] = {{0, -1, 0}, {0, 1, 0},  {0, 0, 1},
                                {0, 0, -1}, {-1, 0, 0}, {1, 0, 0}};
    for (size_t k = 0; k < G_N_ELEMENTS(axes); k++) {
        if (is_in_gap(panner, axes[k]))
            add_imaginary(panner, axes[k]);
    }
    if (panner->corners.count < 3) {
        vec3 u, v;
        vec3_frame(panner->corners.items[0].position, &u, &v);
        add_imaginary(panner, u);
    }
    /* It ends, as a sphere has room for only six directions that are this far apart. */
    for (size_t known = 0; known < panner->corners.count;) {
        vec3 points[HULL_MOST_POINTS];
        for (known = 0; known < panner->corners.count; known++)
            points[known] = panner->corners.items[known].position;
        hull_find(points, (int)known, faces);
        const struct hull_face *lowest = faces->items;
        array_each (face, *faces)
            lowest = face->height < lowest->height ? face : lowest;
        if (lowest && lowest->height < WIDEST_GAP_COSINE)
            add_imaginary(panner, lowest->normal);
    }
}

static void normalise(float *gains, int channels)
{
    float power = 0;
    for (int k = 0; k < channels; k++)
        power += gains[k] * gains[k];
    float scale = 1 / sqrtf(power);
    for (int k = 0; k < channels; k++)
        gains[k] *= scale;
}

/* An imaginary speaker is played by the real ones at the rim of its gap. */
static void feed_rim(struct panner *panner, const hull_faces *faces, int imaginary)
{
    struct corner *corners = panner->corners.items;
    float *feeds = corners[imaginary].feeds;
    bool has_rim = false;
    array_each (face, *faces) {
        if (!memchr(face->corners, imaginary, face->count))
            continue;
        for (int k = 0; k < face->count; k++) {
            const struct corner *other = &corners[face->corners[k]];
            has_rim |= !other->is_imaginary;
            for (int channel = 0; !other->is_imaginary && channel < panner->channels; channel++)
                feeds[channel] = fmaxf(feeds[channel], other->feeds[channel]);
        }
    }
    if (!has_rim)
        memcpy(feeds, panner->everywhere, sizeof panner->everywhere);
    normalise(feeds, panner->channels);
}

static void add_triangle(struct panner *panner, int a, int b, int c)
{
    struct triangle triangle = {.corners = {a, b, c}};
    const struct corner *corners = panner->corners.items;
    for (int k = 0; k < 3; k++) {
        vec3 across = vec3_cross(corners[triangle.corners[(k + 1) % 3]].position,
                                 corners[triangle.corners[(k + 2) % 3]].position);
        triangle.inverse[k] =
            vec3_scale(across, 1 / vec3_dot(across, corners[triangle.corners[k]].position));
    }
    array_push(panner->triangles, triangle);
}

/* A face with over three corners is a fan round an imaginary one, or else round their mean, so
 * that the gains still point at the source. */
static void add_face(struct panner *panner, const struct hull_face *face)
{
    struct corner middle = {0};
    int apex = face->count == 3 ? face->corners[0] : (int)panner->corners.count;
    for (int k = 0; k < face->count; k++) {
        const struct corner *corner = &panner->corners.items[face->corners[k]];
        apex = corner->is_imaginary ? face->corners[k] : apex;
        middle.position = vec3_step(middle.position, corner->position, 1.0 / face->count);
        for (int channel = 0; channel < panner->channels; channel++)
            middle.feeds[channel] += corner->feeds[channel] / (float)face->count;
    }
    if (apex == (int)panner->corners.count)
        array_push(panner->corners, middle);
    for (int k = 0; k < face->count; k++) {
        int from = face->corners[k], to = face->corners[(k + 1) % face->count];
        if (from != apex && to != apex)
            add_triangle(panner, apex, from, to);
    }
}

static inline double least_gain(const struct triangle *triangle, vec3 direction)
{
    double a = vec3_dot(triangle->inverse[0], direction);
    double b = vec3_dot(triangle->inverse[1], direction);
    double c = vec3_dot(triangle->inverse[2], direction);
    return MIN(a, MIN(b, c));
}

static const struct triangle *search(const struct panner *panner, const struct triangle *best,
                                     vec3 direction)
{
    double best_gain = least_gain(best, direction);
    for (size_t k = 0; best_gain < -ON_EDGE && k < panner->triangles.count; k++) {
        double gain = least_gain(&panner->triangles.items[k], direction);
        if (gain > best_gain) {
            best = &panner->triangles.items[k];
            best_gain = gain;
        }
    }
    return best;
}

static void fill_hints(struct panner *panner)
{
    const struct triangle *found = panner->triangles.items;
    for (int cell = 0; cell < CUBE_FACES * HINT_CELLS * HINT_CELLS; cell++) {
        int face = cell / (HINT_CELLS * HINT_CELLS), axis = face / 2;
        int row = cell / HINT_CELLS % HINT_CELLS, column = cell % HINT_CELLS;
        double xyz[3];
        xyz[axis] = face % 2 ? -1 : 1;
        xyz[(axis + 1) % 3] = (2.0 * row + 1) / HINT_CELLS - 1;
        xyz[(axis + 2) % 3] = (2.0 * column + 1) / HINT_CELLS - 1;
        found = search(panner, found, vec3_from(xyz));
        panner->hints[face][row][column] = (uint16_t)(found - panner->triangles.items);
    }
}

static const struct triangle *hint(const struct panner *panner, vec3 direction)
{
    double xyz[3];
    vec3_store(direction, xyz);
    int axis = fabs(xyz[1]) > fabs(xyz[0]);
    axis = fabs(xyz[2]) > fabs(xyz[axis]) ? 2 : axis;
    double half = 0.4999 * HINT_CELLS, scale = half / fabs(xyz[axis]);
    int row = (int)(xyz[(axis + 1) % 3] * scale + HINT_CELLS / 2.0);
    int column = (int)(xyz[(axis + 2) % 3] * scale + HINT_CELLS / 2.0);
    return &panner->triangles.items[panner->hints[2 * axis + (xyz[axis] < 0)][row][column]];
}

struct panner *panner_create(const struct speaker_layout *layout)
{
    struct panner *panner = g_new0(struct panner, 1);
    panner->channels = layout->channels;
    for (int channel = 0; channel < layout->channels; channel++) {
        if (speaker_is_silent(&layout->speakers[channel]))
            continue;
        struct corner corner = {speaker_direction(&layout->speakers[channel])};
        corner.feeds[channel] = panner->everywhere[channel] = 1;
        array_push(panner->corners, corner);
    }
    g_assert(panner->corners.count >= SPEAKERS_FEWEST);
    normalise(panner->everywhere, panner->channels);
    size_t real = panner->corners.count;
    hull_faces faces = {0};
    fill_gaps(panner, &faces);
    for (size_t k = real; k < panner->corners.count; k++)
        feed_rim(panner, &faces, (int)k);
    array_each (face, faces)
        add_face(panner, face);
    array_free(faces);
    g_assert(panner->triangles.count);
    fill_hints(panner);
    return panner;
}

void panner_destroy(struct panner *panner)
{
    array_free(panner->corners);
    array_free(panner->triangles);
    g_free(panner);
}

static void pan(const struct panner *panner, vec3 direction, float *restrict gains)
{
    const struct triangle *triangle = search(panner, hint(panner, direction), direction);
    const struct corner *corners[3];
    double weights[3], sum = 0, imagined = 0;
    for (int k = 0; k < 3; k++) {
        corners[k] = &panner->corners.items[triangle->corners[k]];
        weights[k] = vec3_dot(triangle->inverse[k], direction);
        weights[k] = weights[k] > FAINTEST_GAIN ? weights[k] : 0;
        sum += weights[k];
        imagined += corners[k]->is_imaginary ? weights[k] : 0;
    }
    /* Sound keeps to the nearest real speakers until it is deep in a gap, and only then spreads. */
    double depth = imagined / sum, restraint = depth * depth * depth * depth;
    float scaled[3];
    for (int k = 0; k < 3; k++)
        scaled[k] = (float)(corners[k]->is_imaginary ? restraint * weights[k] : weights[k]);
    for (int channel = 0; channel < panner->channels; channel++)
        gains[channel] = scaled[0] * corners[0]->feeds[channel] +
                         scaled[1] * corners[1]->feeds[channel] +
                         scaled[2] * corners[2]->feeds[channel];
    normalise(gains, panner->channels);
}

void panner_gains(const struct panner *panner, vec3 direction, float *gains)
{
    double length = vec3_length(direction);
    if (!(length > FAINTEST_GAIN && isfinite(length))) {
        memcpy(gains, panner->everywhere, sizeof(float) * panner->channels);
        return;
    }
    pan(panner, vec3_scale(direction, 1 / length), gains);
    if (length >= WHOLE_LENGTH)
        return;
    float spread = (float)(1 - length / WHOLE_LENGTH);
    for (int channel = 0; channel < panner->channels; channel++)
        gains[channel] += spread * (panner->everywhere[channel] - gains[channel]);
    normalise(gains, panner->channels);
}
