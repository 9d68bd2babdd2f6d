/* A building's cells and doors, as `check` lists them. */
#include "common/shared.h"
#include "modeler/check/inspection.h"

/* A spot near the middle of them all. */
static vec3 middle_of(const struct graph_cell *cell)
{
    vec3 mean = {0}, best = cell->spots.items[0];
    array_each (spot, cell->spots)
        mean = vec3_step(mean, *spot, 1 / (double)cell->spots.count);
    array_each (spot, cell->spots)
        best = vec3_distance(*spot, mean) < vec3_distance(best, mean) ? *spot : best;
    return best;
}

static void list_cell(struct inspection *inspection, const struct inspected_scene *scene,
                      const struct graph_cell *cell)
{
    vec3 origin_m = scene->acoustics->geometry->origin_m;
    struct cell_entry entry = {vec3_add(middle_of(cell), origin_m),
                               vec3_add(cell->box.low, origin_m),
                               vec3_sub(cell->box.high, cell->box.low)};
    entry.survey = survey_create_thorough(scene->caster, entry.middle_m);
    entry.field = diffuse_field(entry.survey, scene->acoustics);
    array_push(inspection->cells, entry);
}

void inspect_building(struct inspection *inspection, const struct inspected_scene *scene)
{
    const struct partition *partition = scene->partition;
    const struct geometry *geometry = scene->acoustics->geometry;
    array_each (cell, partition->cells)
        list_cell(inspection, scene, cell);
    for (size_t k = 0; k < geometry->doors.count; k++) {
        const struct door *door = &geometry->doors.items[k];
        array_push(
            inspection->doors,
            (struct door_entry){g_strdup(door->name),
                                g_strdup(geometry->names->materials.items[door->material]),
                                door->centre_m,
                                door->area_m2,
                                scene->acoustics->door_open[k],
                                {partition->ports[2 * k].cell, partition->ports[2 * k + 1].cell}});
        if (partition_door_spoils(partition, (uint32_t)k, scene->acoustics->door_open[k]))
            inspection->why_whole = "a door does not part two cells";
    }
}

/* By cell, to be freed. */
static bool *cells_open_to(const struct inspection *inspection, uint32_t first)
{
    bool *reached = g_new0(bool, inspection->cells.count);
    reached[first] = true;
    for (bool has_spread = true; has_spread;) {
        has_spread = false;
        array_each (door, inspection->doors) {
            const uint32_t *cells = door->cells;
            if (door->open > 0 && cells[0] != NO_CELL && cells[1] != NO_CELL &&
                reached[cells[0]] != reached[cells[1]])
                has_spread = reached[cells[0]] = reached[cells[1]] = true;
        }
    }
    return reached;
}

/* As one space, whose lining lacks the open parts of the doors. */
static struct diffuse_field join_cells(const struct inspection *inspection,
                                       const struct acoustics *acoustics, const bool *reached)
{
    const struct geometry *geometry = acoustics->geometry;
    size_t materials = geometry->names->materials.count;
    g_autofree double *lining = g_new0(double, materials);
    struct survey whole = {.material_share = lining};
    for (size_t k = 0; k < inspection->cells.count; k++) {
        const struct cell_entry *cell = &inspection->cells.items[k];
        if (!reached[k])
            continue;
        whole.volume_m3 += cell->field.volume_m3;
        whole.open_share += cell->field.area_m2 * cell->survey->open_share;
        for (size_t material = 0; material < materials; material++)
            lining[material] += cell->field.area_m2 * cell->survey->material_share[material];
    }
    for (size_t port = 0; port < 2 * inspection->doors.count; port++) {
        const struct door_entry *door = &inspection->doors.items[port / 2];
        if (door->cells[port % 2] == NO_CELL || !reached[door->cells[port % 2]])
            continue;
        double *leaf_m2 = &lining[geometry->doors.items[port / 2].material];
        *leaf_m2 = fmax(*leaf_m2 - door->open * door->area_m2, 0);
        whole.open_share += door->cells[1 - port % 2] == NO_CELL ? door->open * door->area_m2 : 0;
    }
    double area_m2 = whole.open_share;
    for (size_t material = 0; material < materials; material++)
        area_m2 += lining[material];
    if (!(area_m2 > 0))
        return (struct diffuse_field){0};
    for (size_t material = 0; material < materials; material++)
        lining[material] /= area_m2;
    whole.open_share /= area_m2;
    whole.free_path_m = 4 * whole.volume_m3 / area_m2;
    return diffuse_field(&whole, acoustics);
}

struct diffuse_field inspect_open_air(const struct inspected_scene *scene,
                                      const struct inspection *inspection, vec3 from_m)
{
    vec3 point = geometry_place(scene->acoustics->geometry, from_m);
    uint32_t cell = scene->partition ? partition_locate(scene->partition, point) : NO_CELL;
    if (cell != NO_CELL) {
        g_autofree bool *reached = cells_open_to(inspection, cell);
        return join_cells(inspection, scene->acoustics, reached);
    }
    struct survey *survey = survey_create_thorough(scene->caster, from_m);
    struct diffuse_field field = diffuse_field(survey, scene->acoustics);
    shared_drop(survey);
    return field;
}
