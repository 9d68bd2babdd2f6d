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
    struct survey *survey = survey_create(scene->caster, entry.middle_m, 0);
    entry.field = diffuse_field(survey, scene->acoustics);
    shared_drop(survey);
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
