/* What the modeler's files share. All of it is read and written under the lock. */
#ifndef CAVEA_MODELER_STATE_H
#define CAVEA_MODELER_STATE_H

#include <pthread.h>

#include "modeler/modeler.h"
#include "modeler/scene/blind_doors.h"
#include "modeler/scene/cast.h"
#include "modeler/scene/doors.h"
#include "modeler/scene/rooms.h"

/* A tree that is only a little stale is planted again once the others have reached this order. */
enum { FAIR_ORDER = 3 };

struct modeler {
    struct modeler_config config;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    uint64_t changes;
    bool held;
    atomic_bool stopped;

    struct rooms rooms; /* whose revision counts the doors' changes of shape too */
    door_plan_list doors;
    struct material_library *materials;
    struct settings settings;
    struct ray_list ray_list;
    struct cast cast;
    struct relay *relay;
    struct message_sink witness;

    struct geometry *geometry; /* perhaps of an earlier revision of the rooms */
    uint64_t geometry_revision;
    struct blind_doors *blind_doors;   /* of that geometry, or NULL */
    struct caster *caster;             /* perhaps of an earlier geometry, or NULL */
    struct acoustics *acoustics;       /* NULL when it must be made again */
    struct partition *partition;       /* perhaps of an earlier geometry, or NULL */
    struct graph *graph, *draft_graph; /* likewise; the first is complete */
    uint64_t settled_revision;         /* of the rooms, when modeler_settle last ended */
    size_t cells_traced;
    GHashTable *warned_doors;
    struct actor *growing;              /* the source whose tree the step in progress grows */
    size_t next_source[FAIR_ORDER + 1]; /* by the rank of a step, so that each takes its turns */
    size_t next_pair, next_traced, next_explored;
    bool guessed_last;
    bool building, tracing, solving;
};

/* Takes the lock, once the modeler is not held. */
void modeler_begin_step(struct modeler *modeler);

/* Of the present geometry, materials and settings. */
struct acoustics *modeler_acoustics(struct modeler *modeler);

void modeler_signal_change(struct modeler *modeler);
void modeler_relay_sound_speed(struct modeler *modeler);

/* Cancels the tree in progress if the scene has left it behind. */
void build_cancel_stale(struct modeler *modeler);
bool build_is_due(struct modeler *modeler);
bool build_is_huge(const struct geometry *geometry);

/* The order that the source's beams have reached, or can be expected to. */
int build_beam_order(const struct modeler *modeler, const struct actor *source);

/* The graph to take tails from, perhaps of an earlier scene; NULL to trace the whole. */
struct graph *couple_graph(struct modeler *modeler);

/* Why no graph is used, whatever the doors are like; or NULL. */
const char *couple_why_whole(const struct acoustics *acoustics);

/* Of faulty doors in a current partition: into `warnings`, or else once each into the log. */
void couple_warn(struct modeler *modeler, GPtrArray *warnings);

/* A step towards the graph needs a current caster, and lets the lock go while it works. */
bool couple_is_due(struct modeler *modeler, bool hurried);
void couple_step(struct modeler *modeler);

struct headcount {
    size_t sources, listeners;
};

/* Without the lock: gives a pair's new solution its tail from the situation's graph, if any. */
struct tracing_scope couple_solve(const struct modeler *modeler, struct pair *pair, int beam_order,
                                  struct headcount headcount, struct solution *solution);

bool trace_wants_tail(const struct modeler *modeler);
bool trace_is_due(struct modeler *modeler);
bool solve_is_due(struct modeler *modeler);

#endif
