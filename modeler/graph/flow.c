#include "modeler/graph/flow.h"

#include "common/shared.h"
#include "modeler/graph/routes.h"

/* Sound may pass several doors within one step, so each step is swept until it stands still. */
enum { MOST_SWEEPS = 40 };
#define SETTLED_CHANGE 3e-3F

/* A slower pace is needed while some door has more than this share of its energy still to come. */
#define NEGLIGIBLE_REST 1e-7F

#define NO_ENERGY 1e-22F

/* A cell that sound reaches. */
struct stop {
    uint32_t cell;
    float inflow;
};

/* All by port. */
struct march {
    struct flow *flow;
    const struct graph *graph;
    int pace;
    ARRAY(struct stop) stops; /* the loudest first, so that one sweep carries sound outwards */
    size_t row_count;
    struct trail *trails;       /* but these by row */
    spectrum (*sourced)[STEPS]; /* and these by the places of the source's ports */
    spectrum *echoed, *arrived, *radiated;
};

static void clear(void *object)
{
    struct flow *flow = object;
    shared_drop(flow->station);
    shared_drop(flow->acoustics);
    shared_drop(flow->directivity.balloon);
    g_free(flow->gates);
    g_free(flow->direct);
    g_free(flow->routes);
    g_free(flow->rows);
    for (int pace = 0; pace < flow->paces; pace++)
        g_free(flow->radiated[pace]);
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

static void feed(struct march *march, spectrum to_walls)
{
    const struct station *station = march->flow->station;
    const struct graph_cell *home = &march->graph->partition->cells.items[station->cell];
    memset(march->sourced, 0, home->ports.count * sizeof *march->sourced);
    for (size_t place = 0; place < home->ports.count; place++) {
        const struct approach *approach = &station->approaches[place];
        /* By reciprocity: a diffuse field sends a quarter of its density through each unit of area.
         */
        double share =
            port_door(march->graph->acoustics->geometry, home->ports.items[place])->area_m2 /
            (16 * M_PI) * station_in_sight(station, 0);
        steps_add_transfer(march->sourced[place], march->pace, &approach->reflected.transfer,
                           approach->reflected_ms, spectrum_scale(to_walls, (float)share));
        steps_add(march->sourced[place], approach->direct_ms / pace_step_ms(march->pace),
                  march->flow->direct[place]);
    }
}

/* What reaches a cell's doors at this step from the steps before. */
static void echo(struct march *march, uint32_t cell, int step)
{
    const struct flow *flow = march->flow;
    const struct operators *operators = march->graph->operators[cell];
    const uint32_t *ports = march->graph->partition->cells.items[cell].ports.items;
    const struct coupling *coupling = operators->couplings;
    for (size_t to = 0; to < operators->port_count; to++) {
        spectrum sum = cell == flow->station->cell ? march->sourced[to][step] : (spectrum){0};
        for (size_t from = 0; from < operators->port_count; from++, coupling++) {
            if (flow->routes[ports[from]] > 0)
                sum = taps_echo(&coupling->taps[march->pace],
                                &march->trails[flow->rows[ports[from]]], step, sum);
        }
        march->arrived[ports[to]] = march->echoed[ports[to]] = sum;
        march->radiated[ports[to]] = (spectrum){0};
    }
}

/* Tells whether the cell's doors now radiate much more than before. */
static bool sweep(struct march *march, uint32_t cell)
{
    const struct operators *operators = march->graph->operators[cell];
    const uint32_t *ports = march->graph->partition->cells.items[cell].ports.items;
    bool has_grown = false;
    for (size_t from = 0; from < operators->port_count; from++) {
        uint32_t port = ports[from];
        if (march->flow->routes[port] == 0)
            continue;
        const struct gate *gate = &march->flow->gates[port / 2];
        spectrum now = spectrum_plus(spectrum_times(gate->passed, march->arrived[port ^ 1]),
                                     spectrum_times(gate->reflected, march->arrived[port]));
        now = spectrum_flush(now, NO_ENERGY);
        has_grown |= spectrum_sum(now) * (1 - SETTLED_CHANGE) > spectrum_sum(march->radiated[port]);
        march->radiated[port] = now;
    }
    const struct coupling *coupling = operators->couplings;
    for (size_t to = 0; has_grown && to < operators->port_count; to++) {
        spectrum sum = march->echoed[ports[to]];
        for (size_t from = 0; from < operators->port_count; from++, coupling++)
            sum = spectrum_plus(sum, spectrum_times(coupling->taps[march->pace].weight[0],
                                                    march->radiated[ports[from]]));
        march->arrived[ports[to]] = sum;
    }
    return has_grown;
}

static void take_step(struct march *march, int step)
{
    array_each (stop, march->stops)
        echo(march, stop->cell, step);
    bool has_grown = true;
    for (int round = 0; has_grown && round < MOST_SWEEPS; round++) {
        has_grown = false;
        array_each (stop, march->stops)
            has_grown |= sweep(march, stop->cell);
    }
    array_each (stop, march->stops) {
        array_each (port, march->graph->partition->cells.items[stop->cell].ports) {
            if (march->flow->routes[*port] > 0)
                trail_write(&march->trails[march->flow->rows[*port]], step, march->radiated[*port]);
        }
    }
}

static bool rings_on(const spectrum steps[STEPS])
{
    float total = 0, last = 0;
    for (int step = 0; step < STEPS; step++) {
        total += spectrum_sum(steps[step]);
        last += step >= STEPS * 7 / 8 ? spectrum_sum(steps[step]) : 0;
    }
    return last >= NEGLIGIBLE_REST * total;
}

/* Tells whether a slower pace is needed. */
static bool run_pace(struct march *march)
{
    struct flow *flow = march->flow;
    for (int step = 0; step < STEPS; step++)
        take_step(march, step);
    spectrum(*kept)[STEPS] = g_malloc_n(march->row_count, sizeof *kept);
    flow->radiated[flow->paces++] = kept;
    bool goes_on = false;
    for (size_t row = 0; row < march->row_count; row++) {
        memcpy(kept[row], march->trails[row].sums[0], sizeof *kept);
        goes_on = goes_on || rings_on(kept[row]);
    }
    return goes_on;
}

static int loudest_first(const void *a, const void *b)
{
    const struct stop *first = a, *second = b;
    return first->inflow != second->inflow ? ORDER_OF(second->inflow, first->inflow)
                                           : ORDER_OF(first->cell, second->cell);
}

static void march_on(struct flow *flow, size_t home_ports)
{
    const struct graph *graph = flow->station->graph;
    size_t ports = 2 * graph->acoustics->geometry->doors.count;
    g_autofree spectrum *by_port = g_new0(spectrum, 3 * ports);
    struct march march = {flow, graph, .echoed = by_port, .arrived = by_port + ports,
                          .radiated = by_port + 2 * ports};
    for (uint32_t cell = 0; cell < graph->partition->cells.count; cell++) {
        float inflow = graph_inflow(flow->station, flow->routes, cell);
        if (inflow > 0)
            array_push(march.stops, (struct stop){cell, inflow});
    }
    array_sort(march.stops, loudest_first);
    flow->rows = g_new0(uint32_t, ports);
    for (size_t port = 0; port < ports; port++)
        flow->rows[port] = flow->routes[port] > 0 ? (uint32_t)march.row_count++ : 0;
    march.trails = g_new(struct trail, march.row_count);
    march.sourced = g_malloc_n(home_ports, sizeof *march.sourced);
    spectrum to_walls = aim_at_doors(flow, home_ports);
    for (bool goes_on = true; goes_on && march.pace < PACES; march.pace++) {
        feed(&march, to_walls);
        goes_on = run_pace(&march);
    }
    array_free(march.stops);
    g_free(march.trails);
    g_free(march.sourced);
}

struct flow *flow_create(struct station *station, struct acoustics *acoustics, quat orientation,
                         const struct directivity *directivity)
{
    size_t home_ports = station->graph->operators[station->cell]->port_count;
    struct flow *flow = shared_create(sizeof *flow, clear);
    *flow = (struct flow){shared_keep(station),
                          shared_keep(acoustics),
                          orientation,
                          *directivity,
                          .gates = graph_gates(station->graph, acoustics),
                          .direct = g_new(spectrum, home_ports)};
    shared_keep(directivity->balloon);
    double power[BANDS];
    directivity_power(directivity, power);
    for (int band = 0; band < BANDS; band++)
        flow->power.band[band] = (float)power[band];
    flow->routes = graph_best_routes(station, flow->gates);
    march_on(flow, home_ports);
    return flow;
}
