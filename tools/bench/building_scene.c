#include "tools/bench/building_scene.h"

#include "common/random.h"
#include "common/shared.h"
#include "modeler/geometry/draft.h"
#include "modeler/geometry/triangulate.h"

#define ROOM_WIDTH_M 4.0
#define CORRIDOR_LENGTH_M (ROOM_WIDTH_M * BUILDING_ROOMS_A_CORRIDOR / 2)
#define CORRIDOR_HALF_WIDTH_M 1.2
#define WING_HALF_WIDTH_M 8.0
#define HALL_LENGTH_M 18.0
#define DOOR_HEIGHT_M 2.1

/* Every fifth room has a door to the next one too. */
enum { ROOMS_TO_A_SUITE = 5 };

struct site {
    struct mesh *mesh;
    struct message_sink sink;
    struct error *error;
    struct random random;
    int doors;
    bool fine;
};

static void add_room(struct site *site, vec3 low, vec3 high, const char *floor, const char *ceiling)
{
    const vec3 plan[] = {low, {high.x, low.y}, {high.x, high.y}, {low.x, high.y}};
    vec3 top[4];
    for (int k = 0; k < 4; k++)
        top[k] = (vec3){plan[k].x, plan[k].y, high.z};
    triangulate_into(site->mesh, plan, 4, mesh_material(site->mesh, floor));
    triangulate_into(site->mesh, top, 4, mesh_material(site->mesh, ceiling));
    for (int k = 0; k < 4; k++)
        triangulate_into(site->mesh, (vec3[]){plan[k], plan[(k + 1) % 4], top[(k + 1) % 4], top[k]},
                         4, mesh_material(site->mesh, "plasterboard_wall"));
}

static void add_door(struct site *site, const char *name, vec3 foot, vec3 half_width)
{
    g_autofree char *numbered = g_strdup_printf("%d", site->doors++);
    vec3 a = vec3_sub(foot, half_width), b = vec3_add(foot, half_width);
    const double corners[] = {a.x, a.y,           0,   b.x, b.y,          0, b.x,
                              b.y, DOOR_HEIGHT_M, a.x, a.y, DOOR_HEIGHT_M};
    struct message polygon = {MSG_DOOR_POLYGON, name ? name : numbered, .numbers = corners,
                              .count = G_N_ELEMENTS(corners)};
    site->fine = site->fine && message_send(site->sink, &polygon, site->error);
}

static double wing_y_m(int wing)
{
    return 2 * WING_HALF_WIDTH_M * wing;
}

/* The middle of the room's wall to the corridor. Even rooms lie to the north. */
static vec3 threshold_m(int wing, int room)
{
    int bay = room / 2;
    return (vec3){ROOM_WIDTH_M * (bay + 0.5),
                  wing_y_m(wing) + (room % 2 ? -1 : 1) * CORRIDOR_HALF_WIDTH_M};
}

static void add_office(struct site *site, struct building building, int wing, int room)
{
    static const char *const floors[] = {"carpet_soft_10mm", "linoleum_on_slab",
                                         "carpet_thin_glued"};
    static const char *const ceilings[] = {"ceiling_tile_fissured", "plasterboard_ceiling"};
    bool is_first = room == 0 && wing == building.wings / 2;
    vec3 foot = threshold_m(wing, room);
    double side = room % 2 ? -1 : 1, far_y = foot.y + side * random_between(&site->random, 4, 6.5);
    const char *floor = floors[random_bits(&site->random) % G_N_ELEMENTS(floors)];
    const char *ceiling = ceilings[random_bits(&site->random) % G_N_ELEMENTS(ceilings)];
    add_room(site, (vec3){foot.x - ROOM_WIDTH_M / 2, fmin(foot.y, far_y)},
             (vec3){foot.x + ROOM_WIDTH_M / 2, fmax(foot.y, far_y), 3},
             is_first ? BUILDING_FLOOR : floor, ceiling);
    add_door(site, is_first ? BUILDING_DOOR : NULL, vec3_add(foot, (vec3){0.7 * side}),
             (vec3){0.45});
    if (room % ROOMS_TO_A_SUITE == 1 && room + 2 < building.corridors * BUILDING_ROOMS_A_CORRIDOR)
        add_door(site, NULL, vec3_add(foot, (vec3){ROOM_WIDTH_M / 2, 2 * side}), (vec3){0, 0.45});
}

static void add_wing(struct site *site, struct building building, int wing)
{
    double y = wing_y_m(wing), hall_x = building.corridors * CORRIDOR_LENGTH_M;
    for (int k = 0; k < building.corridors; k++) {
        double end_x = (k + 1) * CORRIDOR_LENGTH_M;
        add_room(site, (vec3){end_x - CORRIDOR_LENGTH_M, y - CORRIDOR_HALF_WIDTH_M},
                 (vec3){end_x, y + CORRIDOR_HALF_WIDTH_M, 3}, "linoleum_on_slab",
                 "plasterboard_ceiling");
        add_door(site, NULL, (vec3){end_x, y}, (vec3){0, 0.8});
    }
    for (int room = 0; room < building.corridors * BUILDING_ROOMS_A_CORRIDOR; room++)
        add_office(site, building, wing, room);
    add_room(site, (vec3){hall_x, y - WING_HALF_WIDTH_M},
             (vec3){hall_x + HALL_LENGTH_M, y + WING_HALF_WIDTH_M, 7}, "wood_stage",
             "plasterboard_ceiling");
    if (wing)
        add_door(site, NULL, (vec3){hall_x + HALL_LENGTH_M / 3, y - WING_HALF_WIDTH_M}, (vec3){1});
}

bool building_send(struct building building, struct message_sink sink, struct error *error)
{
    struct site site = {mesh_create(), sink, error, .fine = true};
    for (int wing = 0; wing < building.wings; wing++) {
        site.random = random_stream(0, 0);
        add_wing(&site, building, wing);
    }
    bool sent = site.fine && draft_dictate(site.mesh, "building", sink, error);
    shared_drop(site.mesh);
    return sent;
}

vec3 building_room_m(struct building building, int room)
{
    return vec3_add(threshold_m(building.wings / 2, room),
                    (vec3){-0.3, room % 2 ? -2.2 : 2.2, 1.4});
}

vec3 building_corridor_m(struct building building, double along_m)
{
    return (vec3){along_m, wing_y_m(building.wings / 2) + 0.1, 1.6};
}
