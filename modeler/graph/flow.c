#include "modeler/graph/flow.h"

#include "common/shared.h"
#include "modeler/graph/routes.h"

static void clear(void *object)
{
    struct flow *flow = object;
    shared_drop(flow->station);
    shared_drop(flow->acoustics);
    shared_drop(flow->directivity.balloon);
    g_free(flow->gates);
    g_free(flow->direct);
    g_free(flow->routes);
    radiation_clear(&flow->radiation);
}

/* Returns the power that goes to the walls. */
static spectrum aim_at_doors(struct flow *flow, size_t ports)
{
    spectrum to_doors = {0}, to_walls = {0};
    for (size_t place = 0; place < ports; place++) {
        const struct approach *approach = &flow->station->approaches[place];
        spectrum sent = {0};
        array_each (pane, approach->aperture.panes) {
            double amplitude[BANDS];
            directivity_amplitude(&flow->directivity, flow->orientation, pane->direction,
                                  amplitude);
            for (int band = 0; band < BANDS; band++)
                sent.band[band] += (float)(pane->share * amplitude[band] * amplitude[band]);
        }
        to_doors = spectrum_plus(to_doors, sent);
        flow->direct[place] = spectrum_times(sent, approach->air);
    }
    for (int band = 0; band < BANDS; band++)
        to_walls.band[band] = fmaxf(flow->power.band[band] - to_doors.band[band], 0);
    return to_walls;
}

static void feed(const void *context, int pace, spectrum (*arriving)[STEPS])
{
    const struct flow *flow = context;
    const struct station *station = flow->station;
    const struct graph_cell *home = &station->graph->partition->cells.items[station->cell];
    for (size_t place = 0; place < home->ports.count; place++) {
        const struct approach *approach = &station->approaches[place];
        /* By reciprocity: a diffuse field sends a quarter of its density through each unit of area.
         */
        double share =
            port_door(station->graph->acoustics->geometry, home->ports.items[place])->area_m2 /
            (16 * M_PI) * station_in_sight(station, 0);
        steps_add_transfer(arriving[place], pace, &approach->reflected.transfer,
                           approach->reflected_ms, spectrum_scale(flow->to_walls, (float)share));
        steps_add(arriving[place], approach->direct_ms / pace_step_ms(pace), flow->direct[place]);
    }
}

static void radiate(struct flow *flow, struct flow_audience audience)
{
    const struct station *station = flow->station;
    struct march_plan plan = {station->graph, flow->gates, flow->routes, station->cell, feed, flow};
    if (audience.catchment) {
        flow->heard_in = audience.catchment->cell;
        flow->radiation = catchment_gather(audience.catchment, &plan);
        return;
    }
    g_autofree float *heard = NULL;
    if (audience.listener) {
        flow->heard_in = audience.listener->cell;
        heard = graph_routes_heard(flow->routes, audience.listener, flow->gates);
        plan.routes = heard;
    }
    flow->radiation = march_run(&plan);
}

struct flow *flow_create(struct station *station, struct acoustics *acoustics, quat orientation,
                         const struct directivity *directivity, struct flow_audience audience)
{
    size_t home_ports = station->graph->operators[station->cell]->port_count;
    struct flow *flow = shared_create(sizeof *flow, clear);
    *flow = (struct flow){shared_keep(station),
                          shared_keep(acoustics),
                          orientation,
                          *directivity,
                          .gates = graph_gates(station->graph, acoustics),
                          .direct = g_new(spectrum, home_ports),
                          .heard_in = NO_CELL};
    shared_keep(directivity->balloon);
    double power[BANDS];
    directivity_power(directivity, power);
    for (int band = 0; band < BANDS; band++)
        flow->power.band[band] = (float)power[band];
    flow->routes = graph_best_routes(station, flow->gates);
    flow->to_walls = aim_at_doors(flow, home_ports);
    radiate(flow, audience);
    return flow;
}
