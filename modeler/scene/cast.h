/* The sources and listeners of a scene, and a pair for each source with each listener. */
#ifndef CAVEA_MODELER_SCENE_CAST_H
#define CAVEA_MODELER_SCENE_CAST_H

#include "modeler/graph/mixture.h"
#include "modeler/scene/relay.h"
#include "modeler/solve/solver.h"

/* Shared, so that work on one can finish after it has left the scene. */
struct actor {
    char *name;
    struct pose pose;
    struct sightings *sightings;    /* lent to each of its pairs' solvers in turn; or NULL */
    struct directivity directivity; /* the rest is for sources */
    struct balloon *balloon_draft;
    struct beam_tree *tree, *guesses;
    int order_in_budget; /* in the tree's geometry */
    struct survey *survey;
    struct station *station;     /* these are the solver's alone */
    struct flow *flow;           /* a source's */
    struct catchment *catchment; /* a listener's */
};

/* What is left for a pair's own rays. Zeroed is the whole scene. */
struct tracing_scope {
    uint64_t cell; /* the key of the source's */
    bool is_apart; /* the listener is in another, so nothing is left */
};

/* Shared likewise. */
struct pair {
    struct actor *source, *listener;
    struct solver solver;
    struct solution *solution; /* the latest; never NULL */
    struct estimate estimate;
    struct traced *traced, *prior;
    double prior_rays;
    struct tracing_scope scope;
    struct traced *mixed;           /* from the graph, and the solver's alone */
    struct ingredients ingredients; /* of that, with references */
};

typedef ARRAY(struct actor *) actor_list;

/* Starts zeroed. */
struct cast {
    actor_list sources, listeners; /* in order of first mention */
    ARRAY(struct pair *) pairs;
    uint64_t pairs_ever;
};

void cast_clear(struct cast *cast);

/* Takes the /source/ and /listener/ messages but one that names a directivity file, and relays what
 * renderers need of them. */
bool cast_apply(struct cast *cast, const struct message *message, struct relay *relay,
                struct error *error);

#endif
