#include "modeler/graph/doorsound.h"

#include "modeler/graph/filter.h"

/* Steps blur an arrival by a few of their own lengths. What that puts before the straight line is
 * folded back behind it. */
enum { MOST_BLUR_MS = 24 };

#define NO_ENERGY 1e-20F

struct hearing {
    const struct flow *flow;
    const struct station *listener;
    int beam_order;
    double straight_ms;
    vec3 ear_axis;
    struct echogram *echogram;
    spectrum heard[PACES][STEPS];
    spectrum early, early_lateral;
    struct trail trail;
};

/* One door's sound by segment. */
struct parts {
    spectrum direct[ECHO_SEGMENTS], reflected[ECHO_SEGMENTS];
};

bool doorsound_holds(const struct solved_path *path)
{
    int doors = path->doors.crossed + path->doors.mirrored;
    return path->kind != PATH_DIFFRACTED && doors &&
           !(doors == 1 && path->report.order == path->doors.mirrored);
}

/* Takes the source's direct sound out of what a port radiates. */
static void leave_out_first_hand(const struct hearing *hearing, uint32_t port, int pace,
                                 spectrum steps[STEPS])
{
    const struct flow *flow = hearing->flow;
    const struct gate *gate = &flow->gates[port / 2];
    for (uint32_t side = 0; side < 2; side++) {
        struct port lit = flow->station->graph->partition->ports[port ^ side];
        if (lit.cell != flow->station->cell || (!side && !hearing->beam_order))
            continue;
        spectrum sent =
            spectrum_times(flow->direct[lit.place], side ? gate->passed : gate->mirrored);
        steps_add(steps, flow->station->approaches[lit.place].direct_ms / pace_step_ms(pace),
                  spectrum_scale(sent, -1));
    }
}

static void hear_at_pace(struct hearing *hearing, uint32_t port, const struct approach *approach,
                         int pace, struct parts *parts)
{
    const spectrum *radiated = radiation_of(&hearing->flow->radiation, port, pace);
    double area_m2 = port_door(hearing->listener->graph->acoustics->geometry, port)->area_m2;
    /* Lambert's law, for a power of 4 pi: four times the solid angle, over the area. */
    spectrum directly =
        spectrum_scale(approach->air, (float)(16 * M_PI * approach->aperture.share / area_m2));
    spectrum second_hand[STEPS], direct[STEPS] = {0}, echoed[STEPS] = {0};
    memcpy(second_hand, radiated, sizeof second_hand);
    leave_out_first_hand(hearing, port, pace, second_hand);
    struct taps taps;
    taps_from_transfer(&taps, pace, &approach->reflected.transfer, approach->reflected_ms);
    float in_sight = (float)station_in_sight(hearing->listener, hearing->listener->door_share);
    for (int step = 0; step < STEPS; step++)
        trail_write(&hearing->trail, step, radiated[step]);
    for (int step = pace ? STEPS / 4 - STRIDE : 0; step < STEPS; step += STRIDE)
        filter_stride(&taps, 0, &hearing->trail, step, echoed + step);
    for (int step = 0; step < STEPS; step++) {
        steps_add(direct, step + approach->direct_ms / pace_step_ms(pace),
                  spectrum_times(spectrum_flush(second_hand[step], 0), directly));
        if (pace && step < STEPS / 4 - 1)
            continue;
        spectrum reflected = spectrum_scale(echoed[step], in_sight);
        spectrum *heard = &hearing->heard[pace][step];
        *heard = spectrum_plus(*heard, spectrum_plus(direct[step], reflected));
        if (pace && step < STEPS / 4)
            continue;
        int segment =
            echo_segment_at_ms((int)fmax(step * pace_step_ms(pace) - hearing->straight_ms, 0));
        parts->direct[segment] = spectrum_plus(parts->direct[segment], direct[step]);
        parts->reflected[segment] = spectrum_plus(parts->reflected[segment], reflected);
    }
}

static void add_early(struct hearing *hearing, double cosine, spectrum energy)
{
    spectrum_add_to(hearing->echogram->by_cosine[iacc_bin(cosine)], energy);
    hearing->early = spectrum_plus(hearing->early, energy);
    hearing->early_lateral =
        spectrum_plus(hearing->early_lateral, spectrum_scale(energy, (float)(cosine * cosine)));
}

static void add_directions(struct hearing *hearing, const struct approach *approach,
                           const struct parts *parts)
{
    spectrum early_direct = {0}, early_reflected = {0};
    for (int segment = 0; segment < ECHO_EARLY_SEGMENTS; segment++) {
        early_direct = spectrum_plus(early_direct, parts->direct[segment]);
        early_reflected = spectrum_plus(early_reflected, parts->reflected[segment]);
    }
    for (int k = 0; k < IACC_BINS; k++)
        add_early(hearing, (2 * k + 1.0) / IACC_BINS - 1,
                  spectrum_scale(early_reflected, 1.0F / IACC_BINS));
    const struct aperture *aperture = &approach->aperture;
    for (size_t k = 0; aperture->share > 0 && k < aperture->panes.count; k++)
        add_early(hearing, vec3_dot(aperture->panes.items[k].direction, hearing->ear_axis),
                  spectrum_scale(early_direct,
                                 (float)(aperture->panes.items[k].share / aperture->share)));
    spectrum moments[ECHO_MOMENTS];
    memcpy(moments, approach->reflected.moments, sizeof moments);
    station_shade(hearing->listener, station_hidden(hearing->listener), moments);
    for (int segment = 0; segment < ECHO_SEGMENTS; segment++) {
        for (int k = 0; k < ECHO_MOMENTS; k++)
            spectrum_add_to(
                hearing->echogram->moments[segment][k],
                spectrum_plus(spectrum_scale(parts->direct[segment], aperture->moments[k]),
                              spectrum_times(parts->reflected[segment], moments[k])));
    }
}

/* The energy a millisecond at a time since the emission, from the finest pace that reaches it. */
static bool density_at(const struct hearing *hearing, double at_ms, spectrum *density)
{
    int pace = 0;
    while (pace < hearing->flow->radiation.paces && at_ms >= (STEPS - 1) * pace_step_ms(pace))
        pace++;
    if (pace == hearing->flow->radiation.paces)
        return false;
    double at_step = at_ms / pace_step_ms(pace);
    int before = (int)floor(at_step);
    float late = (float)(at_step - before), per_ms = (float)(1 / pace_step_ms(pace));
    const spectrum *steps = hearing->heard[pace];
    *density = before >= -1 ? spectrum_scale(steps[before + 1], late * per_ms) : (spectrum){0};
    if (before >= 0)
        *density = spectrum_plus(*density, spectrum_scale(steps[before], (1 - late) * per_ms));
    return true;
}

static void fill_bins(const struct hearing *hearing)
{
    struct echogram *echogram = hearing->echogram;
    spectrum density, too_soon, lateral_share = {0};
    for (int band = 0; band < BANDS; band++)
        lateral_share.band[band] =
            hearing->early_lateral.band[band] / (hearing->early.band[band] + NO_ENERGY);
    for (int bin = 0; bin < ECHO_BINS; bin++) {
        int length_ms = echo_bin_start_ms(bin + 1) - echo_bin_start_ms(bin);
        double middle_ms = echo_bin_start_ms(bin) + length_ms / 2.0;
        if (!density_at(hearing, hearing->straight_ms + middle_ms, &density))
            return;
        if (bin < MOST_BLUR_MS && density_at(hearing, hearing->straight_ms - middle_ms, &too_soon))
            density = spectrum_plus(density, too_soon);
        spectrum energy = spectrum_flush(spectrum_scale(density, (float)length_ms), NO_ENERGY);
        spectrum_add_to(echogram->energy[bin], energy);
        if (bin < ECHOGRAM_EARLY_MS)
            spectrum_add_to(echogram->lateral[bin], spectrum_times(energy, lateral_share));
        if (spectrum_largest(energy) > 0)
            echogram->bins = bin + 1;
    }
}

void doorsound_hear(const struct flow *flow, const struct station *listener,
                    const struct solution *solution, int beam_order, struct echogram *echogram)
{
    g_autofree struct hearing *hearing = g_new0(struct hearing, 1);
    hearing->flow = flow;
    hearing->listener = listener;
    hearing->beam_order = beam_order;
    hearing->straight_ms =
        1000 * vec3_distance(flow->station->at_m, listener->at_m) / flow->acoustics->speed_m_per_s;
    hearing->ear_axis = echogram_ear_axis(solution->source_m, solution->listener_m);
    hearing->echogram = echogram;
    const struct graph_cell *cell = &listener->graph->partition->cells.items[listener->cell];
    for (size_t place = 0; place < cell->ports.count; place++) {
        uint32_t port = cell->ports.items[place];
        if (!flow->radiation.rows[port])
            continue;
        struct parts parts = {0};
        for (int pace = 0; pace < flow->radiation.paces; pace++)
            hear_at_pace(hearing, port, &listener->approaches[place], pace, &parts);
        add_directions(hearing, &listener->approaches[place], &parts);
    }
    fill_bins(hearing);
}
