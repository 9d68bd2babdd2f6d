#include "modeler/solve/solution.h"

#include "common/shared.h"
#include "modeler/solve/traced.h"

static void clear(void *object)
{
    struct solution *solution = object;
    g_free(solution->source);
    g_free(solution->listener);
    shared_drop(solution->acoustics);
    shared_drop(solution->traced);
    array_free(solution->paths);
    array_free(solution->played);
    array_free(solution->edge_gains);
    array_free(solution->bounces);
    array_free(solution->crossings);
}

struct solution *solution_create(uint64_t pair, const char *source, const char *listener)
{
    struct solution *solution = shared_create(sizeof *solution, clear);
    solution->pair = pair;
    solution->source = g_strdup(source);
    solution->listener = g_strdup(listener);
    return solution;
}

void solution_take_tail(struct solution *solution, struct traced *traced)
{
    shared_replace(solution->traced, shared_keep(traced));
    if (solution->acoustics->settings.tail == TAIL_NONE)
        return;
    if (traced) {
        solution->tail = traced->tail;
        solution->shape = &traced->shape;
    }
    solution->tail.onset_m = vec3_distance(solution->source_m, solution->listener_m);
}
