#include "modeler/solve/traced.h"

#include "common/shared.h"
#include "modeler/solve/response.h"
#include "modeler/solve/tail_fit.h"

/* Tracing ends when no figure from 125 Hz to 4 kHz has a standard error above this. */
#define SETTLED_JND 0.25
enum { FEWEST_RAYS = 24000, MOST_RAYS = 2000000, MOST_BOUNCES = 7000000 };

/* The uncertainty is looked at again when the rays have grown by this much. */
#define JUDGE_AFTER_GROWTH 1.3

static void judge(struct traced *traced, const struct estimate *estimate,
                  const struct solution *solution, const struct conditions *conditions)
{
    g_autofree struct echogram *whole = g_new0(struct echogram, 2);
    struct echogram *paths = whole + 1;
    response_add_paths(paths, solution, 0, estimate->emission.beam_order);
    struct figures groups[ESTIMATE_GROUPS];
    size_t count = 0;
    for (int group = 0; group < ESTIMATE_GROUPS; group++) {
        if (!estimate->group_rays[group])
            continue;
        *whole = *paths;
        echogram_add_scaled(whole, &estimate->groups[group],
                            1 / (float)estimate->group_rays[group]);
        response_figures(whole, conditions, &groups[count++]);
    }
    *whole = *paths;
    estimate_add_mean(estimate, 1, whole);
    response_figures(whole, conditions, &traced->figures);
    figures_estimate_uncertainty(&traced->figures, groups, count);
    traced->judged_rays = estimate->counts.rays;
}

static bool is_certain(const struct figures *figures, double settled_jnd)
{
    for (int parameter = 0; parameter < PARAMETERS; parameter++) {
        for (int band = BAND_125_HZ; band < BAND_125_HZ + 6; band++) {
            if (parameter_in_jnd(parameter, figures->uncertainty[parameter][band],
                                 figures->value[parameter][band]) > settled_jnd)
                return false;
        }
    }
    return true;
}

static bool has_settled(struct traced *traced, const struct estimate *estimate,
                        const struct solution *solution, double laxity)
{
    struct ray_counts counts = estimate->counts;
    /* The error falls with the root of the count of rays. */
    double effort = laxity * laxity;
    if (estimate_rays_asked(estimate))
        return counts.rays >= estimate_rays_asked(estimate);
    if (!counts.bounces || effort * (double)counts.rays >= MOST_RAYS ||
        effort * (double)counts.bounces >= MOST_BOUNCES)
        return true;
    if (counts.rays < FEWEST_RAYS ||
        (double)counts.rays < JUDGE_AFTER_GROWTH * (double)traced->judged_rays)
        return false;
    judge(traced, estimate, solution, NULL);
    return is_certain(&traced->figures, laxity * SETTLED_JND);
}

struct traced *traced_from(const struct estimate *estimate, const struct tracing_context *context)
{
    struct traced *traced = shared_create(sizeof *traced, NULL);
    const struct traced *last = context->last;
    traced->counts = estimate->counts;
    traced->cell = estimate->emission.cell;
    traced->judged_rays = last && last->counts.rays < traced->counts.rays ? last->judged_rays : 0;
    figures_clear(&traced->figures);
    traced->settled = has_settled(traced, estimate, context->solution, fmax(context->laxity, 1));
    if (traced->settled && (context->conditions || traced->judged_rays != traced->counts.rays))
        judge(traced, estimate, context->solution, context->conditions);

    double inherited = context->prior && !traced->settled ? context->prior_rays : 0;
    traced->weight_rays = (double)traced->counts.rays + inherited;
    if (inherited > 0)
        echogram_add_scaled(&traced->echogram, &context->prior->echogram,
                            (float)(inherited / traced->weight_rays));
    estimate_add_mean(estimate, (float)(1 - inherited / fmax(traced->weight_rays, 1)),
                      &traced->echogram);
    tail_fit(traced, context->solution, &estimate->emission, last);
    return traced;
}
