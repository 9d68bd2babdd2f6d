/* The quick step: solves the next pair whose situation has changed. */
#include "common/shared.h"
#include "modeler/state.h"

/* Borrows from the modeler. */
static struct situation situation_of(struct modeler *modeler, const struct pair *pair)
{
    const struct actor *source = pair->source;
    struct situation situation = {.acoustics = modeler_acoustics(modeler),
                                  .traced = pair->traced,
                                  .graph = couple_graph(modeler),
                                  .source = source->pose,
                                  .directivity = source->directivity,
                                  .listener_m = pair->listener->pose.position_m};
    if (source->tree && source->tree->geometry == modeler->geometry) {
        situation.tree = source->tree;
        situation.tree_order = MIN(source->tree->order, modeler->settings.order);
    }
    if (source->guesses && source->guesses->geometry == modeler->geometry)
        situation.guesses = source->guesses;
    if (source->survey && source->survey->caster->geometry == modeler->geometry)
        situation.survey = source->survey;
    return situation;
}

static struct pair *next_due(struct modeler *modeler, struct situation *situation)
{
    /* A first room that is still being read must not be heard as a free field. */
    if (!modeler->geometry->faces.count && modeler->geometry_revision != modeler->rooms.revision)
        return NULL;
    size_t count = modeler->cast.pairs.count;
    for (size_t k = 0; k < count; k++) {
        size_t index = (modeler->next_pair + k) % count;
        struct pair *pair = modeler->cast.pairs.items[index];
        *situation = situation_of(modeler, pair);
        if (!situation_equal(situation, &pair->solver.situation)) {
            modeler->next_pair = index;
            return pair;
        }
    }
    return NULL;
}

bool solve_is_due(struct modeler *modeler)
{
    struct situation unused;
    return next_due(modeler, &unused);
}

static void trade_sightings(struct pair *pair)
{
    for (int end = 0; end < 2; end++) {
        struct actor *actor = end ? pair->listener : pair->source;
        struct sightings *lent = actor->sightings;
        actor->sightings = pair->solver.sightings[end];
        pair->solver.sightings[end] = lent;
    }
}

bool modeler_solve(struct modeler *modeler)
{
    modeler_begin_step(modeler);
    struct situation situation;
    struct pair *pair = modeler->stopped ? NULL : shared_keep(next_due(modeler, &situation));
    if (pair) {
        modeler->next_pair++;
        modeler->solving = true;
        int beam_order = build_beam_order(modeler, pair->source);
        struct headcount headcount = {modeler->cast.sources.count, modeler->cast.listeners.count};
        solver_take(&pair->solver, &situation);
        trade_sightings(pair);
        pthread_mutex_unlock(&modeler->lock);
        struct solution *solution = solver_run(&pair->solver, pair->solution);
        struct tracing_scope scope = couple_solve(modeler, pair, beam_order, headcount, solution);
        pthread_mutex_lock(&modeler->lock);
        trade_sightings(pair);
        /* Rays wait for a pair's first paths, and to be told how far to go. */
        if (!pair->solution->acoustics || scope.cell != pair->scope.cell ||
            scope.is_apart != pair->scope.is_apart)
            modeler_signal_change(modeler);
        pair->scope = scope;
        shared_replace(pair->solution, solution);
        modeler->solving = false;
    }
    pthread_mutex_unlock(&modeler->lock);
    shared_drop(pair);
    return pair != NULL;
}
