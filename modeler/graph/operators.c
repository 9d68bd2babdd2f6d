#include "modeler/graph/operators.h"

#include "common/shared.h"

/* Raise it when a change to the tracing makes stored operators stale. */
enum { METHOD_VERSION = 1 };

/* The rays' noise must not let a lossless cell give back more than it got. */
#define MOST_RETURNED 0.999F

static void clear(void *object)
{
    struct operators *operators = object;
    g_free(operators->drains);
    g_free(operators->receptions);
    g_free(operators->couplings);
}

struct operators *operators_create(uint64_t key, uint32_t port_count, uint32_t probe_count)
{
    struct operators *operators = shared_create(sizeof *operators, clear);
    operators->key = key;
    operators->port_count = port_count;
    operators->probe_count = probe_count;
    operators->drains = g_new0(spectrum, port_count);
    operators->receptions = g_new0(struct reception, (size_t)port_count * probe_count);
    operators->couplings = g_new0(struct coupling, (size_t)port_count * port_count);
    return operators;
}

static void finish_couplings_from(struct operators *operators, size_t from)
{
    size_t ports = operators->port_count;
    spectrum kept = {0};
    for (size_t to = 0; to < ports; to++)
        kept =
            spectrum_plus(kept, transfer_total(&operators->couplings[to * ports + from].transfer));
    for (int band = 0; band < BANDS; band++)
        kept.band[band] = MOST_RETURNED / fmaxf(kept.band[band], MOST_RETURNED);
    for (size_t to = 0; to < ports; to++) {
        struct coupling *coupling = &operators->couplings[to * ports + from];
        struct transfer bounded = coupling->transfer;
        for (int bin = 0; bin < bounded.bins; bin++)
            bounded.energy[bin] = spectrum_times(bounded.energy[bin], kept);
        for (int pace = 0; pace < PACES; pace++)
            taps_from_transfer(&coupling->taps[pace], pace, &bounded, 0);
        coupling->strongest = spectrum_largest(transfer_total(&bounded));
    }
}

void operators_finish(struct operators *operators)
{
    for (size_t from = 0; from < operators->port_count; from++)
        finish_couplings_from(operators, from);
    for (int band = 0; band < BANDS; band++)
        operators->own_decay_s[band] = transfer_decay_s(&operators->own, band);
}

uint64_t operators_key(const struct partition *partition, const struct acoustics *acoustics,
                       uint32_t cell)
{
    const struct geometry *geometry = acoustics->geometry;
    uint64_t lining = 0, key = random_mix(METHOD_VERSION, acoustics->medium_key);
    array_each (number, partition->cells.items[cell].faces) {
        const struct face *face = &geometry->faces.items[*number];
        lining +=
            random_mix(face_shape_key(geometry, face), acoustics->surfaces[face->material].key);
    }
    array_each (port, partition->cells.items[cell].ports)
        key = random_mix(key, partition->ports[*port].key);
    return random_mix(key, lining);
}
