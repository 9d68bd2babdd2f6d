#include "tools/report/scale.h"

#include <math.h>

/* The points beside a source or in a nook must not coarsen the scale for all. */
#define OUTLYING_SHARE 0.02

static double in_jnd(int figure, double value)
{
    const struct parameter_rules *rules = report_rules(figure);
    double jnd = rules->jnd_is_relative ? log(value) / log1p(rules->jnd) : value / rules->jnd;
    return isnan(jnd) ? 0 : CLAMP(jnd, -1e6, 1e6);
}

static double step_from_zero(const struct scale *scale, double value)
{
    /* A value on an edge belongs to the step that starts there, however it was rounded. */
    return floor(in_jnd(scale->figure, value) / scale->jnd_a_step + 1e-9);
}

static bool cover(struct scale *scale, const value_list *values, double left_out)
{
    scale->first = step_from_zero(scale, values_quantile(values, left_out));
    double last = step_from_zero(scale, values_quantile(values, 1 - left_out));
    scale->steps = (int)(last - scale->first) + 1;
    scale->open_below = step_from_zero(scale, values_quantile(values, 0)) < scale->first;
    scale->open_above = step_from_zero(scale, values_quantile(values, 1)) > last;
    /* What lies beyond gets a step of its own. */
    scale->first -= scale->open_below;
    scale->steps += scale->open_below + scale->open_above;
    return scale->steps <= SCALE_COLOURS;
}

struct scale scale_fit(int figure, value_list *values)
{
    struct scale scale = {figure, 1};
    values_sort_known(values);
    while (values->count && !cover(&scale, values, 0) && !cover(&scale, values, OUTLYING_SHARE))
        scale.jnd_a_step += 1 + scale.jnd_a_step / 5;
    return scale;
}

int scale_step(const struct scale *scale, double value)
{
    if (!isfinite(value))
        return -1;
    return (int)CLAMP(step_from_zero(scale, value) - scale->first, 0, scale->steps - 1);
}

int scale_first_colour(const struct scale *scale)
{
    return (SCALE_COLOURS - scale->steps) / 2;
}

struct digits scale_edge(const struct scale *scale, int step)
{
    if ((step == 0 && scale->open_below) || (step == scale->steps && scale->open_above))
        return (struct digits){""};
    const struct parameter_rules *rules = report_rules(scale->figure);
    double jnd = (scale->first + step) * scale->jnd_a_step;
    double value = rules->jnd_is_relative ? pow(1 + rules->jnd, jnd) : jnd * rules->jnd;
    return html_number(value, rules->jnd >= 1 ? 0 : 2 + (rules->jnd_is_relative && value < 0.3));
}
