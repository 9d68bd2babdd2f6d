#include "modeler/graph/station.h"

#include "common/shared.h"

/* A probe's weight falls with the fourth power of its distance, past this. */
#define PROBE_CORE_M 1.0
#define HIDDEN_PROBE_WEIGHT 0.05
#define NEGLIGIBLE_WEIGHT 0.002

/* A station stands for places this near, and for less as a door comes close. */
#define LONGEST_REACH_M 0.25
#define SHORTEST_REACH_M 0.02
#define REACH_OVER_DOOR_DISTANCE 0.05

static void clear(void *object)
{
    struct station *station = object;
    for (size_t k = 0; k < station->graph->operators[station->cell]->port_count; k++)
        array_free(station->approaches[k].aperture.panes);
    g_free(station->approaches);
    shared_drop(station->graph);
}

uint32_t station_cell(const struct graph *graph, vec3 at_m)
{
    return partition_locate(graph->partition, geometry_place(graph->acoustics->geometry, at_m));
}

static void weigh_probes(const struct station *station, vec3 point, double weights[MOST_PROBES])
{
    const struct caster *caster = station->graph->partition->caster;
    const struct operators *operators = station->graph->operators[station->cell];
    double sum = 0;
    for (size_t k = 0; k < operators->probe_count; k++) {
        vec3 probe = vec3_sub(operators->probes[k].at_m, caster->geometry->origin_m);
        double away_m = vec3_distance(probe, point);
        weights[k] = (caster_sees(caster, point, probe) ? 1 : HIDDEN_PROBE_WEIGHT) /
                     pow(away_m * away_m + PROBE_CORE_M * PROBE_CORE_M, 2);
        sum += weights[k];
    }
    for (size_t k = 0; k < operators->probe_count; k++)
        weights[k] /= sum;
}

static void blend(struct reception *sum, const struct reception *part, double weight)
{
    transfer_add_scaled(&sum->transfer, &part->transfer, (float)weight);
    for (int k = 0; k < ECHO_MOMENTS; k++)
        sum->moments[k] =
            spectrum_plus(sum->moments[k], spectrum_scale(part->moments[k], (float)weight));
}

struct station *station_create(struct graph *graph, uint32_t cell, vec3 at_m)
{
    const struct acoustics *acoustics = graph->acoustics;
    const struct operators *operators = graph->operators[cell];
    struct station *station = shared_create(sizeof *station, clear);
    *station = (struct station){shared_keep(graph), at_m, cell,
                                g_new0(struct approach, operators->port_count),
                                .reach_m = LONGEST_REACH_M};
    vec3 point = geometry_place(acoustics->geometry, at_m);
    double weights[MOST_PROBES] = {0}, ms_per_m = 1000 / acoustics->speed_m_per_s;
    weigh_probes(station, point, weights);
    for (size_t k = 0; k < operators->probe_count; k++)
        station->usual_door_share += weights[k] * operators->probes[k].door_share;
    for (size_t place = 0; place < operators->port_count; place++) {
        uint32_t port = graph->partition->cells.items[cell].ports.items[place];
        struct approach *approach = &station->approaches[place];
        approach->aperture = aperture_seen(graph->partition->caster, port, point);
        double distance_m = approach->aperture.distance_m;
        approach->direct_ms = distance_m * ms_per_m;
        for (int band = 0; band < BANDS; band++)
            approach->air.band[band] = (float)exp(-acoustics->air_per_m[band] * distance_m);
        approach->reflected_ms =
            vec3_distance(point, port_centre(acoustics->geometry, port)) * ms_per_m;
        for (size_t k = 0; k < operators->probe_count; k++) {
            if (weights[k] > NEGLIGIBLE_WEIGHT)
                blend(&approach->reflected,
                      &operators->receptions[place * operators->probe_count + k], weights[k]);
        }
        station->door_share += approach->aperture.share;
        if (distance_m > 0)
            station->reach_m =
                CLAMP(REACH_OVER_DOOR_DISTANCE * distance_m, SHORTEST_REACH_M, station->reach_m);
    }
    return station;
}

void station_shade(const struct station *station, float hidden, spectrum moments[ECHO_MOMENTS])
{
    /* No door hides more than half of all directions, and several together hardly lean. */
    hidden = fminf(hidden, 0.5F);
    size_t ports = station->graph->operators[station->cell]->port_count;
    for (size_t place = 0; place < ports && station->door_share > 0; place++) {
        const struct aperture *aperture = &station->approaches[place].aperture;
        float share = hidden / (1 - hidden) * (float)(aperture->share / station->door_share);
        for (int k = 1; k < ECHO_MOMENTS; k++)
            moments[k] = spectrum_plus(moments[k],
                                       spectrum_scale(moments[0], -share * aperture->moments[k]));
    }
}
