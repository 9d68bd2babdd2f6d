#include "modeler/graph/catchment.h"

#include "common/shared.h"
#include "modeler/graph/filter.h"
#include "modeler/graph/routes.h"

static void clear(void *object)
{
    struct catchment *catchment = object;
    for (size_t k = 0; k < catchment->graph->operators[catchment->cell]->port_count; k++)
        radiation_clear(&catchment->answers[k]);
    g_free(catchment->answers);
    shared_drop(catchment->graph);
    shared_drop(catchment->acoustics);
}

static void feed_impulse(const void *place, int pace, spectrum (*arriving)[STEPS])
{
    (void)pace;
    arriving[*(const size_t *)place][0] = spectrum_all(1);
}

struct catchment *catchment_create(struct graph *graph, struct acoustics *acoustics, uint32_t cell)
{
    const struct graph_cell *own = &graph->partition->cells.items[cell];
    struct catchment *catchment = shared_create(sizeof *catchment, clear);
    *catchment = (struct catchment){shared_keep(graph), shared_keep(acoustics), cell,
                                    g_new(struct radiation, own->ports.count)};
    g_autofree struct gate *gates = graph_gates(graph, acoustics);
    for (size_t place = 0; place < own->ports.count; place++) {
        g_autofree float *routes = graph_routes_from_port(graph, gates, own->ports.items[place]);
        catchment->answers[place] =
            march_run(&(struct march_plan){graph, gates, routes, cell, feed_impulse, &place, true});
    }
    return catchment;
}

struct radiation catchment_gather(const struct catchment *catchment, const struct march_plan *plan)
{
    const struct graph_cell *cells = plan->graph->partition->cells.items;
    const struct graph_cell *home = &cells[plan->home], *own = &cells[catchment->cell];
    struct radiation radiation = {
        g_new0(uint32_t, 2 * plan->graph->acoustics->geometry->doors.count)};
    for (uint32_t place = 0; place < own->ports.count; place++) {
        if (plan->routes[own->ports.items[place]] > 0) {
            radiation.rows[own->ports.items[place]] = place + 1;
            radiation.paces = MAX(radiation.paces, catchment->answers[place].paces);
        }
    }
    for (int pace = 0; pace < radiation.paces; pace++) {
        spectrum(*arriving)[STEPS] = g_malloc0_n(home->ports.count, sizeof *arriving);
        plan->feed(plan->context, pace, arriving);
        radiation.steps[pace] = g_malloc0_n(own->ports.count, sizeof *arriving);
        for (size_t to = 0; to < own->ports.count; to++) {
            for (size_t from = 0; from < home->ports.count; from++) {
                const spectrum *answer =
                    radiation_of(&catchment->answers[to], home->ports.items[from], pace);
                if (answer)
                    filter_convolve(arriving[from], answer, radiation.steps[pace][to]);
            }
        }
        g_free(arriving);
    }
    return radiation;
}
