/* From a pair's situation to its solution: proves what the beams and the last solution propose. */
#ifndef CAVEA_MODELER_SOLVE_SOLVER_H
#define CAVEA_MODELER_SOLVE_SOLVER_H

#include "modeler/beams/watch.h"
#include "modeler/directivity/directivity.h"
#include "modeler/edges/sightings.h"
#include "modeler/solve/traced.h"

/* All that a solution depends on. All but the acoustics may be NULL, or of an earlier position:
 * a stale tree still proposes well. */
struct situation {
    struct acoustics *acoustics;
    struct beam_tree *tree;
    int tree_order; /* how much of the tree to use */
    struct beam_tree *guesses;
    struct survey *survey;
    struct traced *traced;
    struct graph *graph;
    struct pose source;
    struct directivity directivity;
    vec3 listener_m;
};

/* One pair's memory between solutions. Starts zeroed. */
struct solver {
    struct situation situation; /* the last, with references */
    struct watch watch, guess_watch;
    /* Of the source and the listener, or NULL. A run renews them, and another pair may use them. */
    struct sightings *sightings[2];
    int64_t next_path_id;
};

bool situation_equal(const struct situation *a, const struct situation *b);

/* Sets a path's gain to what directivity, distance and air leave of it. */
void situation_radiate(const struct situation *situation, struct path_report *report);

/* Keeps the situation, to be solved next. */
void solver_take(struct solver *solver, const struct situation *situation);

/* The successor of `last`. Paths that live on keep their ids. */
struct solution *solver_run(struct solver *solver, const struct solution *last);

void solver_clear(struct solver *solver);

#endif
