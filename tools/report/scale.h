/* The colours of a map: steps of a just-noticeable difference, or of a few where the values spread
 * too widely for that. */
#ifndef CAVEA_TOOLS_REPORT_SCALE_H
#define CAVEA_TOOLS_REPORT_SCALE_H

#include "tools/analysis/report_rows.h"
#include "tools/report/html.h"

/* As many as maps.css has. */
enum { SCALE_COLOURS = 13 };

struct scale {
    int figure;
    int jnd_a_step;
    double first;                /* the lower end of step 0, counted in steps from 0, or from 1 s */
    int steps;                   /* 0 when no value is known */
    bool open_below, open_above; /* the outer steps take the few values beyond them too */
};

/* Sorts the values, and drops the unknown ones. */
struct scale scale_fit(int figure, value_list *values);

/* -1 for what is unknown. */
int scale_step(const struct scale *scale, double value);

/* A step is always the same change of colour, so an even room looks even. */
int scale_first_colour(const struct scale *scale);

/* The value at which a step starts; empty at an open end. */
struct digits scale_edge(const struct scale *scale, int step);

#endif
