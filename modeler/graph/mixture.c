#include "modeler/graph/mixture.h"

#include "common/shared.h"
#include "modeler/graph/doorsound.h"
#include "modeler/graph/routes.h"
#include "modeler/solve/response.h"
#include "modeler/solve/tail_fit.h"

/* A path's energy is looked for round its own time, then further and further off. */
enum { NEAREST_REACH_BINS = 6, REACHES = 3 };

/* A cell that brings less than this of what the strongest does is not named. */
#define FAINTEST_CELL 1e-3F

/* Takes what it can of `owed` from these bins, in proportion. Returns what is still owed. */
static spectrum take_from_bins(struct echogram *echogram, int first, int end, spectrum owed)
{
    spectrum held = {0}, kept = {0};
    for (int bin = first; bin < end; bin++)
        held = spectrum_plus(held, spectrum_load(echogram->energy[bin]));
    for (int band = 0; band < BANDS; band++) {
        float taken = fminf(owed.band[band], held.band[band]);
        kept.band[band] = taken > 0 ? 1 - taken / held.band[band] : 1;
        owed.band[band] -= taken;
    }
    for (int bin = first; bin < end; bin++) {
        spectrum_multiply(echogram->energy[bin], kept);
        if (bin < ECHOGRAM_EARLY_MS)
            spectrum_multiply(echogram->lateral[bin], kept);
    }
    return owed;
}

static void sum_segments(const struct echogram *echogram, spectrum sums[ECHO_SEGMENTS])
{
    memset(sums, 0, ECHO_SEGMENTS * sizeof *sums);
    for (int bin = 0, segment = 0; bin < echogram->bins; bin++) {
        segment += segment + 1 < ECHO_SEGMENTS &&
                   echo_bin_start_ms(bin) >= echo_segment_start_ms[segment + 1];
        sums[segment] = spectrum_plus(sums[segment], spectrum_load(echogram->energy[bin]));
    }
}

static spectrum ratio(spectrum part, spectrum whole)
{
    for (int band = 0; band < BANDS; band++)
        part.band[band] = whole.band[band] > 0 ? part.band[band] / whole.band[band] : 0;
    return part;
}

/* Makes the directions' energies those of the bins. */
static void rescale_directions(struct echogram *echogram)
{
    spectrum sums[ECHO_SEGMENTS], early = {0}, by_cosine = {0};
    sum_segments(echogram, sums);
    for (int segment = 0; segment < ECHO_SEGMENTS; segment++) {
        spectrum scale = ratio(sums[segment], spectrum_load(echogram->moments[segment][0]));
        for (int k = 1; k < ECHO_MOMENTS; k++)
            spectrum_multiply(echogram->moments[segment][k], scale);
        memcpy(echogram->moments[segment][0], sums[segment].band, sizeof sums[segment].band);
        early = segment < ECHO_EARLY_SEGMENTS ? spectrum_plus(early, sums[segment]) : early;
    }
    for (int k = 0; k < IACC_BINS; k++)
        by_cosine = spectrum_plus(by_cosine, spectrum_load(echogram->by_cosine[k]));
    for (int k = 0; k < IACC_BINS; k++)
        spectrum_multiply(echogram->by_cosine[k], ratio(early, by_cosine));
}

/* The operators hold all orders, so what the paths carry comes off them. */
static void remove_paths(struct echogram *echogram, const struct solution *solution, int beam_order,
                         bool (*holds)(const struct solved_path *))
{
    double straight_m = vec3_distance(solution->source_m, solution->listener_m);
    array_each (path, solution->paths) {
        if (path->report.order > beam_order || !holds(path))
            continue;
        double at_ms =
            1000 * (path->report.length_m - straight_m) / solution->acoustics->speed_m_per_s;
        int bin = echo_bin_at_ms((unsigned)CLAMP(at_ms, 0, echo_bin_start_ms(ECHO_BINS)));
        spectrum owed = {0};
        for (int band = 0; band < BANDS; band++)
            owed.band[band] = (float)(path->report.gain[band] * path->report.gain[band]);
        for (int k = 0, reach = NEAREST_REACH_BINS; k < REACHES && spectrum_largest(owed) > 0;
             k++, reach *= 2)
            owed = take_from_bins(echogram, MAX(bin - reach, 0),
                                  MIN(bin + reach + 1, echogram->bins), owed);
    }
    rescale_directions(echogram);
}

static bool stays_in_its_cell(const struct solved_path *path)
{
    return path->kind == PATH_SPECULAR && path->report.order && !path->doors.crossed &&
           !path->doors.mirrored;
}

/* Rays find scattered sound at the very place, but specular sound in a ball that reaches past a
 * door's shadow. So the latter is dimmed by as much as the door stands in for. */
static void add_local(const struct station *listener, const struct echogram *local,
                      struct echogram *sum)
{
    float hidden =
        station_hidden(listener) * (float)(1 - listener->graph->scattering[listener->cell]);
    echogram_add_scaled(sum, local, 1 - hidden);
    for (int segment = 0; segment < ECHO_SEGMENTS; segment++) {
        spectrum turn[ECHO_MOMENTS] = {
            spectrum_scale(spectrum_load(local->moments[segment][0]), 1 - hidden)};
        station_shade(listener, hidden, turn);
        for (int k = 1; k < ECHO_MOMENTS; k++)
            spectrum_add_to(sum->moments[segment][k], turn[k]);
    }
}

static void add_stand_in(const struct ingredients *ingredients, const struct solution *solution,
                         struct echogram *sum)
{
    const struct station *source = ingredients->flow->station, *listener = ingredients->listener;
    g_autofree struct echogram *own = g_new0(struct echogram, 1);
    double in_sight = station_in_sight(source, source->door_share) *
                      station_in_sight(listener, listener->door_share);
    transfer_spread_into(&source->graph->operators[source->cell]->own,
                         spectrum_scale(ingredients->flow->power, (float)in_sight), own);
    remove_paths(own, solution, ingredients->beam_order, stays_in_its_cell);
    echogram_add_scaled(sum, own, 1);
}

/* By reciprocity, a cell is heard as well as the listener's own voice would fill it. */
static void name_cells(const struct ingredients *ingredients, struct traced *traced)
{
    const struct flow *flow = ingredients->flow;
    const struct station *listener = ingredients->listener;
    const struct graph *graph = listener->graph;
    size_t count = graph->partition->cells.count;
    g_autofree float *back = graph_best_routes(listener, flow->gates), *late = g_new(float, count);
    float strongest = 0;
    for (uint32_t cell = 0; cell < count; cell++) {
        const struct operators *operators = graph->operators[cell];
        late[cell] =
            graph_inflow(flow->station, flow->routes, cell) * graph_inflow(listener, back, cell);
        if (late[cell] > 0)
            late[cell] *= transfer_total(&operators->own).band[BAND_1_KHZ] *
                          (float)operators->own_decay_s[BAND_1_KHZ];
        strongest = fmaxf(strongest, late[cell]);
    }
    uint32_t next = listener->cell;
    do {
        traced->cells[traced->cell_count].key = graph->partition->cells.items[next].key;
        graph_cell_decay(graph, flow->gates, next, traced->cells[traced->cell_count++].decay_s);
        late[next] = 0;
        for (uint32_t cell = 0; cell < count; cell++)
            next = late[cell] > late[next] ? cell : next;
    } while (traced->cell_count < (int)G_N_ELEMENTS(traced->cells) &&
             late[next] > FAINTEST_CELL * strongest);
}

static void judge(struct traced *traced, const struct solution *solution, int beam_order,
                  const struct conditions *conditions)
{
    g_autofree struct echogram *whole = g_memdup2(&traced->echogram, sizeof *whole);
    response_add_paths(whole, solution, 0, beam_order);
    response_figures(whole, conditions, &traced->figures);
}

struct traced *mixture_create(const struct ingredients *ingredients,
                              const struct solution *solution, const struct traced *last,
                              const struct conditions *conditions)
{
    const struct flow *flow = ingredients->flow;
    const struct station *listener = ingredients->listener;
    const struct traced *local = ingredients->local;
    struct traced *traced = shared_create(sizeof *traced, NULL);
    doorsound_hear(flow, listener, solution, ingredients->beam_order, &traced->echogram);
    remove_paths(&traced->echogram, solution, ingredients->beam_order, doorsound_holds);
    bool is_apart = flow->station->cell != listener->cell;
    if (local)
        add_local(listener, &local->echogram, &traced->echogram);
    else if (!is_apart)
        add_stand_in(ingredients, solution, &traced->echogram);
    traced->counts = local ? local->counts
                           : (struct ray_counts){listener->graph->operators[listener->cell]->rays};
    traced->weight_rays = (double)traced->counts.rays;
    traced->settled = is_apart || (local && local->settled);
    figures_clear(&traced->figures);
    if (traced->settled && conditions)
        judge(traced, solution, ingredients->beam_order, conditions);
    name_cells(ingredients, traced);
    tail_fit(
        traced, solution,
        &(struct emission){.acoustics = flow->acoustics, .beam_order = ingredients->beam_order},
        last);
    return traced;
}
