/* In which direction from the source each spectrum of a SOFA directivity was taken. */
#ifndef CAVEA_MODELER_DIRECTIVITY_SOFA_LAYOUT_H
#define CAVEA_MODELER_DIRECTIVITY_SOFA_LAYOUT_H

#include "common/error.h"
#include "common/vec3.h"

struct sofa_layout {
    vec3 *directions; /* in the source's axes, not unit; to be freed */
    size_t count;
    /* A direction has `repeats` spectra. Spectrum k of direction d is at row
     * d * direction_rows + k * count, the rows being by measurement and then receiver. */
    size_t direction_rows, repeats;
    bool are_notes; /* the repeats; otherwise they are a loudspeaker's drivers */
};

/* For an isolated reader, whose end frees what is read on the way. */
bool sofa_layout_read(int file, size_t measurements, size_t receivers, struct sofa_layout *layout,
                      struct error *error);

#endif
