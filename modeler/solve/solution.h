/* What one listener hears of one source. Shared and unchanging. */
#ifndef CAVEA_MODELER_SOLVE_SOLUTION_H
#define CAVEA_MODELER_SOLVE_SOLUTION_H

#include "modeler/solve/diffuse.h"
#include "modeler/solve/door_paths.h"

enum path_kind { PATH_SPECULAR, PATH_TRANSMITTED, PATH_DIFFRACTED };

struct solved_path {
    uint64_t identity;
    struct path_report report;
    size_t first_bounce; /* in the solution's bounces; there are report.order of them */
    vec3 image;
    uint32_t first_crossing; /* in the solution's crossings */
    uint16_t crossing_count;
    uint8_t kind;
    struct door_events doors;
};

struct bounce {
    uint32_t reflector, material;
    vec3 point_m; /* in the world */
};

/* Where a path goes straight through a wall. */
struct crossing {
    uint32_t reflector, material;
    int leg;      /* how many bounces come before it */
    vec3 point_m; /* in the world */
};

struct traced;

struct solution {
    uint64_t pair; /* tells this pair from any other, past or present */
    char *source, *listener;
    vec3 source_m, listener_m;
    struct acoustics *acoustics;
    int order;                       /* up to which no path is missing */
    ARRAY(struct solved_path) paths; /* by identity */
    ARRAY(struct bounce) bounces;
    ARRAY(struct crossing) crossings;
    struct diffuse_field field;
    struct traced *traced; /* NULL until the first rays are in */
    struct tail_report tail;
    const struct echo_shape *shape; /* within `traced`, when that gives the tail; or NULL */
};

/* Empty. Release it with shared_drop. */
struct solution *solution_create(uint64_t pair, const char *source, const char *listener);

#endif
