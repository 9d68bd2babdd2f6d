/* A file may define more materials than the room uses, but on the command line that is a slip. */
#ifndef CAVEA_TOOLS_CAVEA_UNUSED_MATERIALS_H
#define CAVEA_TOOLS_CAVEA_UNUSED_MATERIALS_H

#include "modeler/check/inspection.h"
#include "protocol/script.h"

void unused_materials_warn(const struct script *script, struct inspection *inspection);

#endif
