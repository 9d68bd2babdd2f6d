#include "modeler/graph/march.h"

#include "modeler/graph/filter.h"

/* Sound may pass several doors within one step, so each step is swept until it stands still. */
enum { MOST_SWEEPS = 40 };
#define SETTLED_CHANGE 3e-3F

/* A slower pace is needed while some door has more than this share of its energy still to come. */
#define NEGLIGIBLE_REST 1e-7F

/* A slow pace ends early once every door radiates less than this share of its energy in a step. */
#define DIED_AWAY 1e-11F

#define NO_ENERGY 1e-22F

/* A coupling from a port that sound reaches. */
struct link {
    const struct taps *taps; /* by pace */
    const struct trail *trail;
    uint32_t from;
};

/* A link's first taps at one pace. Every step needs them, so they are kept close together. */
struct near_taps {
    spectrum *at_once;
    spectrum (*soon)[STRIDE - 1];
};

/* A cell that sound reaches. */
struct stop {
    uint32_t cell;
    float inflow;
    size_t first_link, links_a_port;
};

struct march {
    const struct march_plan *plan;
    struct radiation result;
    ARRAY(struct stop) stops; /* the loudest first, so that one sweep carries sound outwards */
    ARRAY(struct link) links; /* by stop, then by the port reached */
    struct near_taps near;    /* by link */
    size_t row_count;
    float *totals;                  /* by row, so far */
    struct trail *trails;           /* by row */
    spectrum (*sourced)[STEPS];     /* by the places of the home's ports */
    spectrum (*echoed)[STRIDE];     /* the rest by port: what arrives from earlier steps */
    spectrum (*lately)[STRIDE - 1]; /* what it radiated in the last steps, the latest first */
    spectrum *arrived, *radiated;
};

void radiation_clear(struct radiation *radiation)
{
    g_free(radiation->rows);
    for (int pace = 0; pace < radiation->paces; pace++)
        g_free(radiation->steps[pace]);
}

static const struct graph_cell *cell_of(const struct march *march, const struct stop *stop)
{
    return &march->plan->graph->partition->cells.items[stop->cell];
}

/* What reaches a cell's doors through a whole stride from well before it. */
static void echo_from_afar(struct march *march, const struct stop *stop, int step)
{
    const struct graph_cell *cell = cell_of(march, stop);
    size_t next = stop->first_link;
    for (size_t to = 0; to < cell->ports.count; to++) {
        spectrum *sums = march->echoed[cell->ports.items[to]];
        for (int k = 0; k < STRIDE; k++)
            sums[k] =
                stop->cell == march->plan->home ? march->sourced[to][step + k] : (spectrum){0};
        for (size_t end = next + stop->links_a_port; step && next < end; next++) {
            const struct link *link = &march->links.items[next];
            filter_stride(&link->taps[march->result.paces], STRIDE, link->trail, step, sums);
        }
    }
}

/* And at one step from the last few. */
static void echo(struct march *march, const struct stop *stop, int step)
{
    size_t next = stop->first_link;
    array_each (port, cell_of(march, stop)->ports) {
        spectrum sum = march->echoed[*port][step % STRIDE];
        for (size_t end = next + stop->links_a_port; step && next < end; next++) {
            const spectrum *weights = march->near.soon[next];
            const spectrum *lately = march->lately[march->links.items[next].from];
            spectrum own = spectrum_times(weights[0], lately[0]);
            for (int tap = 1; tap < STRIDE - 1; tap++)
                own = spectrum_plus(own, spectrum_times(weights[tap], lately[tap]));
            sum = spectrum_plus(sum, own);
        }
        march->arrived[*port] = march->echoed[*port][step % STRIDE] = sum;
        march->radiated[*port] = (spectrum){0};
    }
}

/* Tells whether the cell's doors now radiate much more than before. */
static bool sweep(struct march *march, const struct stop *stop, int step)
{
    bool has_grown = false;
    size_t next = stop->first_link;
    for (size_t k = 0; k < stop->links_a_port; k++) {
        uint32_t port = march->links.items[next + k].from;
        const struct gate *gate = &march->plan->gates[port / 2];
        spectrum now = spectrum_plus(spectrum_times(gate->passed, march->arrived[port ^ 1]),
                                     spectrum_times(gate->reflected, march->arrived[port]));
        now = spectrum_flush(now, NO_ENERGY);
        has_grown |= spectrum_sum(now) * (1 - SETTLED_CHANGE) > spectrum_sum(march->radiated[port]);
        march->radiated[port] = now;
    }
    if (!has_grown)
        return false;
    array_each (port, cell_of(march, stop)->ports) {
        spectrum sum = march->echoed[*port][step % STRIDE];
        for (size_t end = next + stop->links_a_port; next < end; next++) {
            const struct link *link = &march->links.items[next];
            sum = spectrum_plus(
                sum, spectrum_times(march->near.at_once[next], march->radiated[link->from]));
        }
        march->arrived[*port] = sum;
    }
    return true;
}

/* Tells whether any door still sounds. */
static bool record(struct march *march, const struct stop *stop, int step)
{
    bool sounds = false;
    for (size_t k = 0; k < stop->links_a_port; k++) {
        uint32_t port = march->links.items[stop->first_link + k].from;
        uint32_t row = march->result.rows[port] - 1;
        spectrum now = march->radiated[port], *lately = march->lately[port];
        trail_write(&march->trails[row], step, now);
        for (int tap = STRIDE - 2; tap > 0; tap--)
            lately[tap] = step ? lately[tap - 1] : (spectrum){0};
        lately[0] = now;
        march->totals[row] = (step ? march->totals[row] : 0) + spectrum_sum(now);
        sounds |= spectrum_sum(now) > DIED_AWAY * march->totals[row];
    }
    return sounds;
}

static bool take_step(struct march *march, int step)
{
    array_each (stop, march->stops) {
        if (step % STRIDE == 0)
            echo_from_afar(march, stop, step);
        echo(march, stop, step);
    }
    bool has_grown = true;
    for (int round = 0; has_grown && round < MOST_SWEEPS; round++) {
        has_grown = false;
        array_each (stop, march->stops)
            has_grown |= sweep(march, stop, step);
    }
    bool sounds = false;
    array_each (stop, march->stops)
        sounds |= record(march, stop, step);
    return sounds;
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
    for (size_t k = 0; k < march->links.count; k++) {
        const spectrum *weights = march->links.items[k].taps[march->result.paces].weight;
        march->near.at_once[k] = weights[0];
        memcpy(march->near.soon[k], weights + 1, sizeof *march->near.soon);
    }
    /* Sound may still be on its way through the first pace, and has arrived in a quarter of the
     * next. */
    int steps = 0;
    for (bool sounds = true;
         steps < STEPS && (sounds || !march->result.paces || steps <= STEPS / 4);)
        sounds = take_step(march, steps++);
    spectrum(*kept)[STEPS] = g_malloc_n(march->row_count, sizeof *kept);
    march->result.steps[march->result.paces++] = kept;
    bool goes_on = false;
    for (size_t row = 0; row < march->row_count; row++) {
        memcpy(kept[row], trail_signal(&march->trails[row]), (size_t)steps * sizeof **kept);
        memset(kept[row] + steps, 0, (size_t)(STEPS - steps) * sizeof **kept);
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

static void add_stop(struct march *march, uint32_t cell)
{
    const struct march_plan *plan = march->plan;
    struct stop stop = {cell, cell == plan->home ? 1 : 0, march->links.count};
    const uint32_t *ports = cell_of(march, &stop)->ports.items;
    const struct operators *operators = plan->graph->operators[cell];
    size_t count = operators->port_count;
    for (size_t from = 0; from < count; from++) {
        stop.inflow += plan->routes[ports[from]];
        stop.links_a_port += plan->routes[ports[from]] > 0;
    }
    if (stop.inflow == 0)
        return;
    for (size_t to = 0; to < count; to++) {
        for (size_t from = 0; from < count; from++) {
            uint32_t row = march->result.rows[ports[from]];
            size_t coupling = plan->is_backwards ? from * count + to : to * count + from;
            if (row)
                array_push(march->links, (struct link){operators->couplings[coupling].taps,
                                                       &march->trails[row - 1], ports[from]});
        }
    }
    array_push(march->stops, stop);
}

struct radiation march_run(const struct march_plan *plan)
{
    const struct graph *graph = plan->graph;
    size_t ports = 2 * graph->acoustics->geometry->doors.count;
    g_autofree spectrum *by_port = g_new0(spectrum, 2 * ports);
    struct march march = {
        plan, {g_new0(uint32_t, ports)}, .arrived = by_port, .radiated = by_port + ports};
    for (size_t port = 0; port < ports; port++)
        march.result.rows[port] = plan->routes[port] > 0 ? (uint32_t)++march.row_count : 0;
    march.trails = g_new(struct trail, march.row_count);
    march.echoed = g_malloc_n(ports, sizeof *march.echoed);
    for (uint32_t cell = 0; cell < graph->partition->cells.count; cell++)
        add_stop(&march, cell);
    array_sort(march.stops, loudest_first);
    march.near = (struct near_taps){g_new(spectrum, march.links.count),
                                    g_malloc_n(march.links.count, sizeof *march.near.soon)};
    march.lately = g_malloc_n(ports, sizeof *march.lately);
    march.totals = g_new(float, march.row_count);
    for (bool goes_on = true; goes_on && march.result.paces < PACES;) {
        march.sourced =
            g_malloc0_n(graph->operators[plan->home]->port_count, sizeof *march.sourced);
        plan->feed(plan->context, march.result.paces, march.sourced);
        goes_on = run_pace(&march);
        g_free(march.sourced);
    }
    array_free(march.stops);
    array_free(march.links);
    g_free(march.trails);
    g_free(march.echoed);
    g_free(march.lately);
    g_free(march.totals);
    g_free(march.near.at_once);
    g_free(march.near.soon);
    return march.result;
}
