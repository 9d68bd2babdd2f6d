/* Where the sources and the ears of a SimpleFreeFieldHRIR file are. */
#ifndef CAVEA_RENDERER_OUTPUT_SOFA_PLACES_H
#define CAVEA_RENDERER_OUTPUT_SOFA_PLACES_H

/* This comes first, as it names a field I, which <complex.h> makes a macro. */
#include <mysofa.h>

#include "common/error.h"
#include "common/vec3.h"

/* Empty when there is none. */
const char *sofa_attribute(const struct MYSOFA_ATTRIBUTE *list, const char *name);

bool sofa_places_check_units(const struct MYSOFA_HRTF *file, struct error *error);

/* Where the sound of a measurement comes from, in the head's axes. */
vec3 sofa_places_source_m(const struct MYSOFA_HRTF *file, size_t measurement);

/* For a file of two receivers, whose responses are all there. */
bool sofa_places_right_ear_is_first(const struct MYSOFA_HRTF *file);

#endif
