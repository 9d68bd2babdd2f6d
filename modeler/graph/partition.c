#include "modeler/graph/partition.h"

#include "common/limits.h"
#include "common/parallel.h"
#include "common/shared.h"
#include "modeler/geometry/doorways.h"
#include "modeler/graph/walks.h"

/* One walk may have slipped through a seam between two faces. */
enum { WALKS_THAT_JOIN = 2 };

enum { SPOTS_TRIED = 24, WALKS_FROM_A_POINT = 4 };

/* The walks need not have reached a cell's last corner. */
#define BOX_SLACK_M 2.0

struct finding {
    struct partition *partition;
    struct walks *walks; /* by port */
    uint32_t *leaders;   /* by port: another of its cell, or itself */
    uint32_t ports;
};

static void clear(void *object)
{
    struct partition *partition = object;
    array_each (cell, partition->cells) {
        array_free(cell->ports);
        array_free(cell->faces);
        array_free(cell->spots);
    }
    array_free(partition->cells);
    g_free(partition->ports);
    g_free(partition->faults);
    shared_drop(partition->caster);
}

static void walk_from_port(void *context, size_t port, int worker)
{
    const struct finding *finding = context;
    const struct geometry *geometry = finding->partition->caster->geometry;
    const struct door *door = port_door(geometry, (uint32_t)port);
    (void)worker;
    uint64_t shape = 0;
    for (uint32_t k = 0; k < door->face_count; k++)
        shape += face_shape_key(geometry, &geometry->faces.items[door->first_face + k]);
    uint64_t key = random_mix(shape, port % 2);
    finding->partition->ports[port] = (struct port){NO_CELL, 0, key};
    walks_take(&finding->walks[port], finding->partition->caster, (uint32_t)port, key);
}

static uint32_t leader_of(const struct finding *finding, uint32_t port)
{
    while (finding->leaders[port] != port)
        port = finding->leaders[port] = finding->leaders[finding->leaders[port]];
    return port;
}

static void join_ports(const struct finding *finding)
{
    g_autoptr(GHashTable) counts = g_hash_table_new(NULL, NULL);
    for (uint32_t port = 0; port < finding->ports; port++)
        finding->leaders[port] = port;
    for (uint32_t port = 0; port < finding->ports; port++) {
        array_each (end, finding->walks[port].ends) {
            if (finding->walks[port].is_outdoors || finding->walks[*end].is_outdoors)
                continue;
            void *both = GUINT_TO_POINTER(MIN(port, *end) * finding->ports + MAX(port, *end));
            unsigned count = GPOINTER_TO_UINT(g_hash_table_lookup(counts, both)) + 1;
            g_hash_table_insert(counts, both, GUINT_TO_POINTER(count));
            uint32_t own = leader_of(finding, port), other = leader_of(finding, *end);
            if (count == WALKS_THAT_JOIN)
                finding->leaders[MAX(own, other)] = MIN(own, other);
        }
    }
}

static void enter_port(const struct finding *finding, uint32_t port)
{
    struct partition *partition = finding->partition;
    uint32_t leader = leader_of(finding, port);
    if (leader == port) {
        partition->ports[port].cell = (uint32_t)partition->cells.count;
        array_push(partition->cells,
                   (struct graph_cell){UINT64_MAX, .box = finding->walks[port].box});
    }
    partition->ports[port].cell = partition->ports[leader].cell;
    struct graph_cell *cell = &partition->cells.items[partition->ports[port].cell];
    array_push(cell->ports, port);
    for (uint32_t *at = &cell->ports.items[cell->ports.count - 1];
         at > cell->ports.items && partition->ports[at[-1]].key > partition->ports[port].key;
         at--) {
        at[0] = at[-1];
        at[-1] = port;
    }
    const char *name = port_door(partition->caster->geometry, port)->name;
    cell->key = MIN(cell->key, random_mix(g_str_hash(name), port % 2) | 1);
}

static int by_number(const void *a, const void *b)
{
    return ORDER_OF(*(const uint32_t *)a, *(const uint32_t *)b);
}

static void furnish(const struct finding *finding, struct graph_cell *cell)
{
    size_t most_spots = 0;
    for (uint32_t place = 0; place < cell->ports.count; place++) {
        const struct walks *walks = &finding->walks[cell->ports.items[place]];
        finding->partition->ports[cell->ports.items[place]].place = place;
        array_each (face, walks->faces)
            array_push(cell->faces, *face);
        cell->box = box_union(cell->box, walks->box);
        most_spots = MAX(most_spots, walks->spots.count);
    }
    /* In turns, so that the first few already cover the cell. */
    for (size_t k = 0; k < most_spots; k++) {
        array_each (port, cell->ports) {
            if (k < finding->walks[*port].spots.count)
                array_push(cell->spots, finding->walks[*port].spots.items[k]);
        }
    }
    array_sort(cell->faces, by_number);
    size_t kept = 0;
    array_each (face, cell->faces) {
        if (!kept || *face != cell->faces.items[kept - 1])
            cell->faces.items[kept++] = *face;
    }
    cell->faces.count = kept;
}

static enum door_fault judge(const struct finding *finding, uint32_t number)
{
    const struct partition *partition = finding->partition;
    const struct door *door = &partition->caster->geometry->doors.items[number];
    const struct walks *sides = finding->walks + 2 * (size_t)number;
    const struct port *ports = partition->ports + 2 * (size_t)number;
    if (!door->face_count)
        return DOOR_HAS_NO_AREA;
    if (door->warp_m > DOORWAY_FLAT_M)
        return DOOR_IS_NOT_FLAT;
    if (sides[0].faces_a_wall || sides[1].faces_a_wall)
        return DOOR_FACES_A_WALL;
    if (ports[0].cell == ports[1].cell)
        return ports[0].cell == NO_CELL ? DOOR_STANDS_OUTDOORS : DOOR_IS_BYPASSED;
    for (int side = 0; side < 2; side++) {
        if (ports[side].place == LIMIT_CELL_DOORS)
            return DOOR_IS_ONE_TOO_MANY;
    }
    return ports[0].cell == NO_CELL || ports[1].cell == NO_CELL ? DOOR_LEADS_OUTDOORS
                                                                : DOOR_IS_SOUND;
}

struct partition *partition_create(struct caster *caster, int threads)
{
    uint32_t doors = (uint32_t)caster->geometry->doors.count, ports = 2 * doors;
    struct partition *partition = shared_create(sizeof *partition, clear);
    *partition = (struct partition){shared_keep(caster), .ports = g_new0(struct port, ports),
                                    .faults = g_new(enum door_fault, doors)};
    struct finding finding = {partition, g_new0(struct walks, ports), g_new(uint32_t, ports),
                              ports};
    parallel_for(ports, threads, walk_from_port, &finding);
    join_ports(&finding);
    for (uint32_t port = 0; port < ports; port++) {
        if (!finding.walks[port].is_outdoors && finding.walks[port].spots.count)
            enter_port(&finding, port);
    }
    array_each (cell, partition->cells)
        furnish(&finding, cell);
    for (uint32_t door = 0; door < doors; door++)
        partition->faults[door] = judge(&finding, door);
    for (uint32_t port = 0; port < ports; port++)
        walks_clear(&finding.walks[port]);
    g_free(finding.walks);
    g_free(finding.leaders);
    return partition;
}

static double distance_to_box_m(struct box box, vec3 point)
{
    return vec3_distance(point, vec3_min(vec3_max(point, box.low), box.high));
}

uint32_t partition_locate(const struct partition *partition, vec3 point)
{
    bool is_near = false;
    for (uint32_t number = 0; number < partition->cells.count; number++) {
        const struct graph_cell *cell = &partition->cells.items[number];
        double away_m = distance_to_box_m(cell->box, point);
        is_near |= away_m < BOX_SLACK_M;
        for (size_t k = 0; away_m == 0 && k < MIN(cell->spots.count, SPOTS_TRIED); k++) {
            if (caster_sees(partition->caster, point, cell->spots.items[k]))
                return number;
        }
    }
    for (uint64_t walk = 0; is_near && walk < WALKS_FROM_A_POINT; walk++) {
        uint32_t port = walks_nearest_port(partition->caster, point, walk);
        if (port != UINT32_MAX)
            return partition->ports[port].cell;
    }
    return NO_CELL;
}

bool partition_door_spoils(const struct partition *partition, uint32_t door, double open)
{
    enum door_fault fault = partition->faults[door];
    return fault == DOOR_LEADS_OUTDOORS ? open > 0 : fault != DOOR_IS_SOUND;
}

char *partition_describe_fault(const struct partition *partition, uint32_t door)
{
    static const char *const faults[] = {
        [DOOR_IS_SOUND] = "is sound",
        [DOOR_HAS_NO_AREA] = "joins nothing, as it has no area or lies on another door",
        [DOOR_IS_NOT_FLAT] = "is not flat; make it one polygon in one plane",
        [DOOR_FACES_A_WALL] = "joins nothing, as it faces a wall; cut its opening in the mesh",
        [DOOR_STANDS_OUTDOORS] = "joins nothing, as it has no room on either side",
        [DOOR_IS_BYPASSED] = ("has one space on both sides, so it joins nothing or its rooms are "
                              "connected round it; make it fill its opening, and give every other "
                              "opening a door"),
        [DOOR_IS_ONE_TOO_MANY] = "is past the limit of doors to one cell",
        [DOOR_LEADS_OUTDOORS] = ("joins nothing but lets sound outdoors; if it is meant to be "
                                 "shut, set its /open to 0"),
    };
    const struct door *which = &partition->caster->geometry->doors.items[door];
    return g_strdup_printf("door '%s' at %.1f %.1f %.1f %s. Until then the whole scene is traced",
                           which->name, which->centre_m.x, which->centre_m.y, which->centre_m.z,
                           faults[partition->faults[door]]);
}
