#include "tools/export/images.h"

#include "common/random.h"

struct image {
    vec3 at_m;
    double energy;
    int order;
    size_t number;

    /* Of one that others have joined. */
    vec3 pull; /* their offsets, weighted by energy */
    struct image *next_in_cell;
};

typedef ARRAY(struct image) image_list;

static int strongest_first(const void *a, const void *b)
{
    const struct image *first = a, *second = b;
    return first->energy != second->energy ? ORDER_OF(second->energy, first->energy)
                                           : ORDER_OF(first->number, second->number);
}

static int lowest_order_first(const void *a, const void *b)
{
    const struct image *first = a, *second = b;
    return first->order != second->order ? ORDER_OF(first->order, second->order)
                                         : ORDER_OF(first->number, second->number);
}

/* Of one of the 27 cubes round the point; 13 is its own. Two may share a key, at no harm. */
static void *cell_key(vec3 at_m, double side_m, int neighbour)
{
    uint64_t key = 0;
    for (int axis = 0; axis < 3; axis++, neighbour /= 3)
        key = random_mix(key, (uint64_t)llround(vec3_axis(at_m, axis) / side_m) + neighbour % 3);
    return GSIZE_TO_POINTER(key);
}

/* Those that are kept lie strongest first. */
static struct image *strongest_near(GHashTable *cells, vec3 at_m, double within_m)
{
    struct image *best = NULL;
    for (int neighbour = 0; neighbour < 27; neighbour++) {
        for (struct image *kept = g_hash_table_lookup(cells, cell_key(at_m, within_m, neighbour));
             kept; kept = kept->next_in_cell) {
            if ((!best || kept < best) && vec3_distance(kept->at_m, at_m) <= within_m)
                best = kept;
        }
    }
    return best;
}

static void merge(image_list *images, double within_m)
{
    g_autoptr(GHashTable) cells = g_hash_table_new(NULL, NULL);
    array_sort(*images, strongest_first);
    size_t kept = 0;
    array_each (image, *images) {
        struct image *host = strongest_near(cells, image->at_m, within_m);
        if (host) {
            host->pull = vec3_step(host->pull, vec3_sub(image->at_m, host->at_m), image->energy);
            host->energy += image->energy;
            continue;
        }
        void *key = cell_key(image->at_m, within_m, 13);
        image->next_in_cell = g_hash_table_lookup(cells, key);
        images->items[kept] = *image;
        g_hash_table_insert(cells, key, &images->items[kept++]);
    }
    images->count = kept;
    array_each (image, *images) {
        if (image->energy > 0)
            image->at_m = vec3_step(image->at_m, image->pull, 1 / image->energy);
    }
}

void images_draw(struct drawing *drawing, const struct arrivals *arrivals, enum images_kind kind,
                 double merge_m)
{
    image_list images = {0};
    array_each (arrival, arrivals->list)
        array_push(images,
                   (struct image){kind == IMAGES_PROJECTED ? arrival->last_m : arrival->image_m,
                                  arrival->energy, arrival->path->report.order,
                                  (size_t)(arrival - arrivals->list.items)});
    if (kind == IMAGES_MERGED)
        merge(&images, merge_m);
    array_sort(images, lowest_order_first);
    array_each (image, images) {
        if (image == images.items || image->order != image[-1].order)
            drawing_begin_object(drawing, "images_%s_%s_order_%d", arrivals->solution->source,
                                 arrivals->solution->listener, image->order);
        drawing_add(drawing, DRAWING_DOT, image->at_m, image->energy);
    }
    array_free(images);
}
