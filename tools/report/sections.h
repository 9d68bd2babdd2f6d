/* The sections of an analysis. Each adds nothing when the findings hold nothing for it. */
#ifndef CAVEA_TOOLS_REPORT_SECTIONS_H
#define CAVEA_TOOLS_REPORT_SECTIONS_H

#include "tools/report/findings.h"
#include "tools/report/page.h"

typedef void section_fn(struct page *page, const struct findings *findings);

section_fn section_summary, section_maps, section_room, section_cells, section_positions,
    section_figures, section_time, section_directions, section_materials;

#endif
