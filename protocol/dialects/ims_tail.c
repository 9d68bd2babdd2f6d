#include "protocol/dialects/ims_tail.h"

#include "common/air.h"
#include "common/figures/decibel.h"

/* For where too few surfaces are seen to measure a room. */
#define USUAL_ABSORPTION 0.2
#define NARROWEST_ROOM_M 2.0
enum { FEWEST_REFLECTIONS = 4 };

/* However strong the paths are, the higher orders are not among them. */
#define LEAST_LATE_SHARE 0.25

/* The level direction square to the wall of the longest first-order path that meets one. */
static vec3 room_axis(const struct ims_hearing *hearing)
{
    vec3 axis = {1, 0, 0};
    double longest_m = 0;
    for (size_t k = 0; k < hearing->count; k++) {
        const struct path_report *path = &hearing->paths[k];
        vec3 normal = vec3_unit(vec3_add(vec3_unit(path->first_m), vec3_unit(path->last_m)));
        if (path->order == 1 && hypot(normal.x, normal.y) > fabs(normal.z) &&
            path->length_m > longest_m) {
            longest_m = path->length_m;
            axis = vec3_unit((vec3){normal.x, normal.y, 0});
        }
    }
    return axis;
}

/* Of the upright box round the reflection points, or 0 when they are too few. */
static double spanned_volume_m3(const struct ims_hearing *hearing)
{
    vec3 u = room_axis(hearing), v = {-u.y, u.x, 0}, low = {0}, high = {0};
    vec3 source_m = vec3_sub(hearing->source_m, hearing->listener_m);
    size_t reflections = 0;
    for (size_t k = 0; k < hearing->count; k++) {
        const struct path_report *path = &hearing->paths[k];
        vec3 ends_m[] = {vec3_add(source_m, path->first_m), path->last_m};
        for (int end = 0; end < 2; end++) {
            vec3 point = {vec3_dot(ends_m[end], u), vec3_dot(ends_m[end], v), ends_m[end].z};
            low = vec3_min(low, point);
            high = vec3_max(high, point);
        }
        reflections += path->order > 0;
    }
    vec3 size =
        vec3_max(vec3_sub(high, low), (vec3){NARROWEST_ROOM_M, NARROWEST_ROOM_M, NARROWEST_ROOM_M});
    return reflections < FEWEST_REFLECTIONS ? 0 : size.x * size.y * size.z;
}

/* Of the cube that Sabine's formula gives this time. */
static double usual_volume_m3(double decay_s, double speed_m_per_s)
{
    double edge_m = 6 * USUAL_ABSORPTION * speed_m_per_s * decay_s / (4 * NEPERS_A_DECAY);
    return pow(fmax(edge_m, NARROWEST_ROOM_M), 3);
}

static void add_carried(const struct ims_hearing *hearing, double onset_m, double speed_m_per_s,
                        double carried[TAIL_STAGES][BANDS])
{
    for (size_t k = 0; k < hearing->count; k++) {
        const struct path_report *path = &hearing->paths[k];
        int stage = TAIL_LATE_STAGE;
        while (stage && path->length_m - onset_m < tail_stage_start_s[stage] * speed_m_per_s)
            stage--;
        for (int band = 0; path->order && band < BANDS; band++)
            carried[stage][band] += path->gain[band] * path->gain[band];
    }
}

/* Reflected energy arrives at 4 pi c / V a second, and decays from the moment of emission. */
struct tail_report ims_tail_estimate(const struct ims_hearing *hearing, const double decay_s[BANDS])
{
    struct tail_report tail = {.onset_m = vec3_distance(hearing->source_m, hearing->listener_m)};
    double speed_m_per_s = air_sound_speed_m_per_s(AIR_DEFAULT_TEMPERATURE_C);
    double volume_m3 = spanned_volume_m3(hearing), carried[TAIL_STAGES][BANDS] = {0};
    if (!volume_m3)
        volume_m3 = usual_volume_m3(decay_s[BAND_1_KHZ], speed_m_per_s);
    add_carried(hearing, tail.onset_m, speed_m_per_s, carried);
    for (int band = 0; band < BANDS; band++) {
        tail.decay_s[band] = decay_s[band];
        if (!hearing->count || !(decay_s[band] > 0))
            continue;
        double mean_s = decay_s[band] / NEPERS_A_DECAY, owed = 0;
        double whole = 4 * M_PI * speed_m_per_s * mean_s / volume_m3 *
                       exp(-tail.onset_m / speed_m_per_s / mean_s);
        for (int stage = 0; stage < TAIL_STAGES; stage++) {
            bool is_late = stage == TAIL_LATE_STAGE;
            double theory = whole * (exp(-tail_stage_start_s[stage] / mean_s) -
                                     (is_late ? 0 : exp(-tail_stage_start_s[stage + 1] / mean_s)));
            /* What the paths carry beyond one stage's share comes off the next. */
            double left = theory - carried[stage][band] - owed;
            tail.energy[stage][band] = fmax(left, is_late ? LEAST_LATE_SHARE * theory : 0);
            owed = fmax(-left, 0);
        }
    }
    return tail;
}
