/* A mesh's `door…` that joins no two cells, such as one in an outer wall, is blind. It is built as
 * a wall unless a message opens it. Shared and unchanging. */
#ifndef CAVEA_MODELER_SCENE_BLIND_DOORS_H
#define CAVEA_MODELER_SCENE_BLIND_DOORS_H

#include "modeler/scene/doors.h"

struct blind_doors {
    struct geometry *with_all; /* in which they are all doors */
    bool *is_blind, *is_wall;  /* by its doors */
    bool has_walls;
};

/* The verdicts of `last`, which may be NULL, are taken over if the whole has only been moved.
 * Release it with shared_drop. */
struct blind_doors *blind_doors_find(struct geometry *with_all, const door_plan_list *plans,
                                     const struct blind_doors *last, int threads);

/* Whether messages have since opened or shut one, so that the geometry must be built again. */
bool blind_doors_are_stale(const struct blind_doors *blind, const door_plan_list *plans);

#endif
