#include "modeler/solve/diffuse.h"

#include "common/figures/decibel.h"
#include "common/limits.h"

struct diffuse_field diffuse_field(const struct survey *survey, const struct acoustics *acoustics)
{
    if (survey->open_share >= 1 || !survey->volume_m3)
        return (struct diffuse_field){0};
    struct diffuse_field field = {survey->volume_m3, 4 * survey->volume_m3 / survey->free_path_m};
    double free_time_s = survey->free_path_m / acoustics->speed_m_per_s;
    double least_loss = NEPERS_A_DECAY * free_time_s / LIMIT_DECAY_S;
    for (int band = 0; band < BANDS; band++) {
        double absorption = survey->open_share;
        for (size_t k = 0; k < acoustics->geometry->names->materials.count; k++)
            absorption +=
                survey->material_share[k] * acoustics->surfaces[k].material.absorption[band];
        double air = acoustics->air_per_m[band] * survey->free_path_m;
        double loss = fmax(air - log(fmax(1 - absorption, 1e-12)), least_loss);
        field.sabine_s[band] = NEPERS_A_DECAY * free_time_s / fmax(absorption + air, least_loss);
        field.eyring_s[band] = NEPERS_A_DECAY * free_time_s / loss;
        field.kept[band] = exp(-loss);
        field.energy[band] = 16 * M_PI / field.area_m2 / expm1(loss);
    }
    return field;
}

/* What is left at a time of an exponential whose whole is `share` and whose mean time is `share`
 * times `mean_s`. Every such curve starts at the same height. */
static double left_after(double share, double mean_s, double at_s)
{
    return share > 0 ? share * exp(-at_s / (share * mean_s)) : 0;
}

void diffuse_tail(const struct diffuse_field *field, const double power[BANDS],
                  const double carried[BANDS], int order, struct tail_report *tail)
{
    for (int band = 0; band < BANDS; band++) {
        double whole = field->energy[band] * power[band];
        tail->decay_s[band] = fmin(field->eyring_s[band], LIMIT_DECAY_S);
        if (!(whole > 0))
            continue;
        /* However strong the paths are, the higher orders are not among them. */
        double share = fmin(carried[band] / whole, 1 - pow(field->kept[band], order));
        /* The paths come early, so the tail builds up to theory's level as they thin out. */
        double mean_s = field->eyring_s[band] / NEPERS_A_DECAY, later = 0;
        for (int stage = TAIL_STAGES; stage--;) {
            double at_s = tail_stage_start_s[stage];
            double left = left_after(1, mean_s, at_s) - left_after(share, mean_s, at_s);
            tail->energy[stage][band] = CLAMP(whole * (left - later), 0, TAIL_MOST_ENERGY);
            later = left;
        }
    }
}
