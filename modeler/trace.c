/* The steps that cast rays: surveys, guesses at paths, and rounds of the echograms. */
#include "common/parallel.h"
#include "common/shared.h"
#include "modeler/rays/guess.h"
#include "modeler/state.h"

/* A space is measured again when its source has gone this far. */
#define SURVEY_REACH_M 1.0

/* An echogram or a tree of guesses stands for places this near, and for turns this small. */
#define TRACE_REACH_M 0.25
#define TRACE_REACH_RAD 0.15

/* A new echogram leans on the last one as if that were so many rays, and on less the further away
 * it was traced. So the tail follows a walk without the noise of each first round. */
#define MOST_PRIOR_RAYS 12000.0
#define PRIOR_REACH_M 0.5

enum step_kind { STEP_NONE, STEP_CASTER, STEP_GRAPH, STEP_GUESS, STEP_ROUND, STEP_SURVEY };

struct step {
    enum step_kind kind;
    struct actor *source;
    struct pair *pair;
    size_t rank; /* the lowest goes first */
};

bool trace_wants_tail(const struct modeler *modeler)
{
    return modeler->config.conditions ||
           (!modeler->config.paths_only && modeler->settings.tail != TAIL_NONE);
}

static bool needs_guesses(const struct modeler *modeler, const struct actor *source, double reach_m)
{
    const struct beam_tree *guesses = source->guesses;
    bool falls_short = build_beam_order(modeler, source) < modeler->settings.order ||
                       (build_is_huge(modeler->geometry) && modeler->settings.order > 0 &&
                        !(source->tree && source->tree->order >= modeler->settings.order));
    return falls_short && (!guesses || guesses->geometry != modeler->geometry ||
                           guesses->order != modeler->settings.order ||
                           vec3_distance(guesses->source_m, source->pose.position_m) > reach_m);
}

static bool needs_survey(const struct modeler *modeler, const struct actor *source)
{
    const struct survey *survey = source->survey;
    return trace_wants_tail(modeler) &&
           (!survey || survey->caster->geometry != modeler->geometry ||
            survey->seed != modeler->settings.seed ||
            vec3_distance(survey->source_m, source->pose.position_m) > SURVEY_REACH_M);
}

/* Borrows from the modeler. */
static struct emission emission_of(struct modeler *modeler, const struct actor *source)
{
    return (struct emission){modeler->caster,
                             modeler_acoustics(modeler),
                             source->pose,
                             source->directivity,
                             build_beam_order(modeler, source),
                             .figures_only = modeler->config.figures_only};
}

void modeler_show_rays(struct modeler *modeler, const char *source, size_t rays, int bounces,
                       const struct ray_witness *witness)
{
    if (!modeler->geometry->faces.count)
        return;
    if (!modeler->caster || modeler->caster->geometry != modeler->geometry)
        shared_replace(modeler->caster, caster_create(modeler->geometry));
    array_each (actor, modeler->cast.sources) {
        if (!g_str_equal((*actor)->name, source))
            continue;
        struct emission emission = emission_of(modeler, *actor);
        struct acoustics acoustics = *emission.acoustics;
        acoustics.settings.ray_bounces = bounces;
        emission.acoustics = &acoustics;
        size_t listed = acoustics.ray_list ? acoustics.ray_list->directions.count : rays;
        struct ray_batch batch = {
            .rays = MIN(rays, listed), .stride = MAX(listed / rays, 1), .witness = witness};
        tracer_run(&emission, batch, NULL, 0, NULL);
    }
}

static struct emission emission_for(struct modeler *modeler, const struct pair *pair)
{
    struct emission emission = emission_of(modeler, pair->source);
    emission.cell = pair->scope.cell;
    return emission;
}

static bool needs_rays(const struct pair *pair)
{
    return pair->solution->acoustics && !pair->scope.is_apart;
}

/* How far an estimate is from standing for this emission and listener; infinite after an edit. */
static double remoteness_m(const struct estimate *estimate, const struct emission *now,
                           vec3 listener_m)
{
    const struct emission *then = &estimate->emission;
    bool same_scene = then->acoustics == now->acoustics ||
                      (then->cell && acoustics_same_but_doors(then->acoustics, now->acoustics));
    if (!same_scene || then->cell != now->cell || then->beam_order != now->beam_order ||
        !directivity_equal(&then->directivity, &now->directivity))
        return INFINITY;
    double turn_rad =
        directivity_is_omni(&now->directivity) ||
                quat_equal(then->source.orientation, now->source.orientation)
            ? 0
            : quat_angle_between_rad(then->source.orientation, now->source.orientation);
    return vec3_distance(then->source.position_m, now->source.position_m) +
           vec3_distance(estimate->listener_m, listener_m) +
           turn_rad * TRACE_REACH_M / TRACE_REACH_RAD;
}

/* While things move, an estimate stands for its surroundings. At rest it must be exact, but that
 * waits until the one nearby has settled, as a walk looks like rest between two of its steps. */
static bool must_begin(struct modeler *modeler, const struct pair *pair, bool hurried)
{
    struct emission emission = emission_for(modeler, pair);
    double away_m = remoteness_m(&pair->estimate, &emission, pair->listener->pose.position_m);
    return away_m > (!hurried && !pair->estimate.groups ? 0 : TRACE_REACH_M);
}

static void consider(struct step *best, struct step step)
{
    if (best->kind == STEP_NONE || step.rank < best->rank)
        *best = step;
}

/* Every first round goes before any survey, and the least refined estimate before the others. */
static struct step choose_step(struct modeler *modeler, bool hurried)
{
    struct step best = {STEP_NONE};
    if (modeler->geometry_revision != modeler->rooms.revision)
        return best;
    /* Moving sources need guesses all the time, so those take turns with each other and the rounds.
     */
    size_t guess_rank = modeler->guessed_last ? 3 : 2;
    for (size_t k = 0; k < modeler->cast.sources.count; k++) {
        struct actor **source =
            &modeler->cast.sources
                 .items[(modeler->next_explored + k) % modeler->cast.sources.count];
        if (needs_guesses(modeler, *source, hurried ? TRACE_REACH_M : 0))
            consider(&best, (struct step){STEP_GUESS, *source,
                                          .rank = (*source)->guesses ? guess_rank : 0});
        if (needs_survey(modeler, *source))
            consider(&best, (struct step){STEP_SURVEY, *source, .rank = (*source)->survey ? 3 : 0});
    }
    size_t count = trace_wants_tail(modeler) ? modeler->cast.pairs.count : 0;
    for (size_t k = 0; k < count; k++) {
        struct pair *pair = modeler->cast.pairs.items[(modeler->next_traced + k) % count];
        if (!needs_rays(pair))
            continue;
        if (must_begin(modeler, pair, hurried))
            consider(&best, (struct step){STEP_ROUND, pair->source, pair, 2});
        else if (pair->estimate.groups && !hurried)
            consider(&best,
                     (struct step){STEP_ROUND, pair->source, pair, 4 + pair->estimate.batches});
    }
    /* A first graph goes before the rays, which it makes needless. An edit's can wait for them. */
    if (couple_is_due(modeler, hurried))
        consider(&best, (struct step){STEP_GRAPH, .rank = modeler->graph ? 3 : 1});
    if (best.kind != STEP_NONE &&
        !(modeler->caster && modeler->caster->geometry == modeler->geometry))
        best.kind = STEP_CASTER;
    return best;
}

bool trace_is_due(struct modeler *modeler)
{
    return choose_step(modeler, false).kind != STEP_NONE;
}

/* The steps below are entered and left with the lock, and let it go while they work. */

static void make_caster(struct modeler *modeler)
{
    struct geometry *geometry = shared_keep(modeler->geometry);
    pthread_mutex_unlock(&modeler->lock);
    struct caster *caster = caster_create(geometry);
    shared_drop(geometry);
    pthread_mutex_lock(&modeler->lock);
    shared_replace(modeler->caster, caster);
}

static void explore(struct modeler *modeler, struct actor *source, enum step_kind kind)
{
    vec3 source_m = source->pose.position_m;
    struct settings settings = modeler->settings;
    array_each (each, modeler->cast.sources) {
        if (*each == source)
            modeler->next_explored = (size_t)(each - modeler->cast.sources.items) + 1;
    }
    pthread_mutex_unlock(&modeler->lock);
    struct survey *survey =
        kind == STEP_SURVEY ? survey_create(modeler->caster, source_m, settings.seed) : NULL;
    struct beam_tree *guesses =
        survey ? NULL
               : guess_tree(modeler->caster, source_m, settings.order, modeler->config.threads);
    pthread_mutex_lock(&modeler->lock);
    if (survey)
        shared_replace(source->survey, survey);
    else
        shared_replace(source->guesses, guesses);
}

static void begin_again(struct modeler *modeler, struct pair *pair)
{
    struct emission emission = emission_for(modeler, pair);
    vec3 listener_m = pair->listener->pose.position_m;
    double nearness = exp(-remoteness_m(&pair->estimate, &emission, listener_m) / PRIOR_REACH_M);
    shared_replace(pair->prior, shared_keep(pair->traced));
    pair->prior_rays = pair->prior ? fmin(pair->prior->weight_rays, MOST_PRIOR_RAYS) * nearness : 0;
    estimate_begin(&pair->estimate, &emission, listener_m);
}

static bool goes_with(const struct pair *pair, const struct pair *lead)
{
    return needs_rays(pair) && pair->estimate.groups &&
           pair->estimate.batches == lead->estimate.batches &&
           remoteness_m(&pair->estimate, &lead->estimate.emission, pair->estimate.listener_m) == 0;
}

static void conclude(struct modeler *modeler, struct pair *pair)
{
    struct tracing_context context = {
        shared_keep(pair->solution), pair->traced,          pair->prior, pair->prior_rays,
        modeler->config.conditions,  modeler->config.laxity};
    pthread_mutex_unlock(&modeler->lock);
    struct traced *traced = traced_from(&pair->estimate, &context);
    shared_drop(context.solution);
    pthread_mutex_lock(&modeler->lock);
    shared_replace(pair->traced, traced);
    if (traced->settled) {
        estimate_finish(&pair->estimate);
        shared_replace(pair->prior, NULL);
    }
}

struct conclusions {
    struct modeler *modeler;
    struct pair **pairs;
};

static void conclude_one(void *context, size_t index, int worker)
{
    const struct conclusions *conclusions = context;
    (void)worker;
    pthread_mutex_lock(&conclusions->modeler->lock);
    conclude(conclusions->modeler, conclusions->pairs[index]);
    pthread_mutex_unlock(&conclusions->modeler->lock);
}

/* One round serves every listener of the source whose estimate has come as far as the lead's. */
static void trace_round(struct modeler *modeler, struct pair *lead, bool hurried)
{
    ARRAY(struct pair *) pairs = {0};
    ARRAY(struct estimate *) estimates = {0};
    array_each (pair, modeler->cast.pairs) {
        if (*pair == lead)
            modeler->next_traced = (size_t)(pair - modeler->cast.pairs.items) + 1;
        if ((*pair)->source == lead->source && needs_rays(*pair) &&
            must_begin(modeler, *pair, hurried))
            begin_again(modeler, *pair);
    }
    array_each (pair, modeler->cast.pairs) {
        if ((*pair)->source == lead->source && goes_with(*pair, lead)) {
            array_push(pairs, shared_keep(*pair));
            array_push(estimates, &(*pair)->estimate);
        }
    }
    pthread_mutex_unlock(&modeler->lock);
    if (estimates.count)
        estimate_round(estimates.items, estimates.count, modeler->config.threads,
                       &modeler->stopped);
    parallel_for(pairs.count, modeler->config.threads, conclude_one,
                 &(struct conclusions){modeler, pairs.items});
    pthread_mutex_lock(&modeler->lock);
    array_each (pair, pairs)
        shared_drop(*pair);
    array_free(pairs);
    array_free(estimates);
}

bool modeler_trace(struct modeler *modeler, bool hurried)
{
    modeler_begin_step(modeler);
    struct step step = modeler->stopped ? (struct step){STEP_NONE} : choose_step(modeler, hurried);
    if (step.kind != STEP_NONE) {
        modeler->tracing = true;
        modeler->guessed_last = step.kind == STEP_GUESS;
        shared_keep(step.source);
        if (step.kind == STEP_CASTER)
            make_caster(modeler);
        else if (step.kind == STEP_GRAPH)
            couple_step(modeler);
        else if (step.kind == STEP_ROUND)
            trace_round(modeler, step.pair, hurried);
        else
            explore(modeler, step.source, step.kind);
        shared_drop(step.source);
        modeler->tracing = false;
        modeler_signal_change(modeler);
    }
    pthread_mutex_unlock(&modeler->lock);
    return step.kind != STEP_NONE;
}
