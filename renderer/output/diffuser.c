#include "renderer/output/diffuser.h"

#include "common/linear.h"
#include "common/rotation.h"
#include "common/sphere.h"
#include "renderer/dsp/history.h"
#include "renderer/dsp/spread.h"

/* A share under this much of both its speaker's power and its beam's is not worth a tap. */
#define FAINTEST_SHARE 0.01

#define NEIGHBOUR_COSINE 0.3

/* The ears compare arrivals within about this time. */
#define INTERAURAL_S 0.001

enum { BEAMS = HARMONICS, DIRECTIONS = 1024, POLAR_STEPS = 12 };

/* Delays are on a grid in time, so that every rate gets the same ones. */
enum { DELAY_STEPS = 64, OCTAVES = 8, LOWEST_OCTAVE_HZ = 63, CANDIDATES = 24 };

struct diffuser {
    const struct dsp *dsp;
    int channels;
    struct mix_matrix to_beams;
    struct history history;
    int tap_counts[LIMIT_SPEAKERS];
    struct pulse taps[LIMIT_SPEAKERS][BEAMS];
};

/* How alike two copies of a noise are: in each octave, and then as the ears would find them. */
typedef float likeness[OCTAVES + 1];

struct share {
    double power, gain; /* the gain is 0 until the share has its delay */
    int delay_steps;
};

struct design {
    int channels;
    struct share shares[LIMIT_SPEAKERS][BEAMS];
    double power[LIMIT_SPEAKERS];
    likeness by_lag[DELAY_STEPS];
    likeness between[LIMIT_SPEAKERS][LIMIT_SPEAKERS]; /* of a channel and an earlier one */
};

/* Turned so that left mirrors right, and front mirrors back. */
static vec3 beam_direction(int beam)
{
    return quat_rotate(quat_from_ypr_deg((vec3){45, 0, 0}), spread_direction(beam));
}

/* The orthogonal matrix nearest to 16 plane waves in N3D, by Newton's iteration for the polar
 * decomposition. N3D has 16 times the energy of W, in any field of unrelated waves. */
static void design_beams(struct mix_matrix *to_beams)
{
    double beams[BEAMS][HARMONICS];
    for (int beam = 0; beam < BEAMS; beam++) {
        channel_gains gains;
        harmonics_encode(beam_direction(beam), gains);
        for (int k = 0; k < HARMONICS; k++)
            beams[beam][k] = gains[k] * sqrt(2 * harmonics_order(k) + 1);
    }
    for (int step = 0; step < POLAR_STEPS; step++) {
        double spoilt[BEAMS][HARMONICS], inverse[HARMONICS][BEAMS] = {{0}};
        memcpy(spoilt, beams, sizeof beams);
        for (int k = 0; k < HARMONICS; k++)
            inverse[k][k] = 1;
        linear_solve(BEAMS, (double *)spoilt, BEAMS, (double *)inverse);
        for (int beam = 0; beam < BEAMS; beam++) {
            for (int k = 0; k < HARMONICS; k++)
                beams[beam][k] = (beams[beam][k] + inverse[k][beam]) / 2;
        }
    }
    for (int k = 0; k < HARMONICS; k++) {
        for (int beam = 0; beam < BEAMS; beam++)
            to_beams->row[k][beam] =
                (float)(beams[beam][k] * sqrt((2 * harmonics_order(k) + 1) / (double)HARMONICS));
    }
}

/* Each direction's panned power goes to the beams that hear it best. */
static void add_direction(struct design *design, const struct mix_matrix *to_beams,
                          const struct panner *panner, vec3 direction)
{
    channel_gains harmonics;
    float gains[LIMIT_SPEAKERS];
    double claims[BEAMS], sum = 0;
    harmonics_encode(direction, harmonics);
    panner_gains(panner, direction, gains);
    for (int beam = 0; beam < BEAMS; beam++) {
        double heard = 0;
        for (int k = 0; k < HARMONICS; k++)
            heard += harmonics[k] * to_beams->row[k][beam];
        claims[beam] = heard > 0 ? heard * heard * heard * heard : 0;
        sum += claims[beam];
    }
    for (int channel = 0; channel < design->channels; channel++) {
        for (int beam = 0; gains[channel] > 0 && beam < BEAMS; beam++) {
            double power = gains[channel] * gains[channel] * claims[beam] / sum;
            design->shares[channel][beam].power += power;
            design->power[channel] += power;
        }
    }
}

/* Leaves each beam with a power of 1. */
static void prune_shares(struct design *design)
{
    const double beam_power = 2.0 * DIRECTIONS / BEAMS;
    double kept[BEAMS] = {0};
    for (int channel = 0; channel < design->channels; channel++) {
        for (int beam = 0; beam < BEAMS; beam++) {
            double *power = &design->shares[channel][beam].power;
            *power =
                *power < FAINTEST_SHARE * fmin(design->power[channel], beam_power) ? 0 : *power;
            kept[beam] += *power;
        }
    }
    for (int channel = 0; channel < design->channels; channel++) {
        design->power[channel] = 0;
        for (int beam = 0; beam < BEAMS; beam++)
            design->power[channel] += design->shares[channel][beam].power /= kept[beam];
    }
}

static void tabulate_likeness(struct design *design)
{
    for (int lag = 0; lag < DELAY_STEPS; lag++) {
        double lag_s = DIFFUSER_LONGEST_DELAY_S * lag / DELAY_STEPS;
        for (int octave = 0; octave < OCTAVES; octave++) {
            double low = 2 * M_PI * lag_s * (LOWEST_OCTAVE_HZ << octave) / M_SQRT2;
            design->by_lag[lag][octave] = (float)(lag ? (sin(2 * low) - sin(low)) / low : 1);
        }
        design->by_lag[lag][OCTAVES] = lag_s <= INTERAURAL_S;
    }
}

/* How much the squares of `sum` would grow by a correlation; with `commits`, adds it. */
static double relate(const struct design *design, likeness sum, const struct share *a,
                     const struct share *b, double scale, bool commits)
{
    const float *alike = design->by_lag[abs(a->delay_steps - b->delay_steps)];
    float weight = (float)(a->gain * b->gain * scale), growth = 0;
    for (int k = 0; k <= OCTAVES; k++) {
        /* The ears find a peak of either sign, and those at unlike lags do not cancel. */
        float added = (k < OCTAVES ? weight : fabsf(weight)) * alike[k];
        growth += added * (2 * sum[k] + added);
        sum[k] += commits ? added : 0;
    }
    return growth;
}

/* A share correlates with the same beam in other speakers. In a field from one side it also does
 * with the neighbouring beams, and within its own speaker that would change the level. */
static double weigh(struct design *design, int channel, int beam, const double nearness[BEAMS],
                    const struct share *share, bool commits)
{
    double cost = 0;
    for (int other_beam = 0; other_beam < BEAMS; other_beam++) {
        for (int other = 0; nearness[other_beam] > NEIGHBOUR_COSINE && other < design->channels;
             other++) {
            const struct share *theirs = &design->shares[other][other_beam];
            if (theirs->gain == 0)
                continue;
            double scale =
                nearness[other_beam] / sqrt(design->power[channel] * design->power[other]);
            cost += other_beam == beam ? relate(design, design->between[channel][other], share,
                                                theirs, scale, commits)
                                       : relate(design, (likeness){0}, share, theirs, scale, false);
        }
    }
    return cost;
}

static void place_share(struct design *design, int channel, int beam, const double nearness[BEAMS],
                        struct random *random)
{
    struct share *share = &design->shares[channel][beam], best = *share;
    double least_cost = INFINITY;
    for (int k = 0; k < CANDIDATES; k++) {
        struct share trial = {share->power, sqrt(share->power) * (random_bits(random) % 2 ? 1 : -1),
                              (int)(random_bits(random) % DELAY_STEPS)};
        double cost = weigh(design, channel, beam, nearness, &trial, false);
        if (cost < least_cost) {
            best = trial;
            least_cost = cost;
        }
    }
    weigh(design, channel, beam, nearness, &best, true);
    *share = best;
}

static void place_shares(struct design *design)
{
    struct random random = random_stream(0, 0);
    for (int beam = 0; beam < BEAMS; beam++) {
        double nearness[BEAMS];
        for (int other = 0; other < BEAMS; other++)
            nearness[other] = vec3_dot(beam_direction(beam), beam_direction(other));
        for (int channel = 0; channel < design->channels; channel++) {
            if (design->shares[channel][beam].power > 0)
                place_share(design, channel, beam, nearness, &random);
        }
    }
}

struct diffuser *diffuser_create(const struct dsp *dsp, const struct panner *panner, int channels)
{
    struct diffuser *diffuser = memory_resident(sizeof *diffuser);
    int reach_frames = dsp_frames(dsp, DIFFUSER_LONGEST_DELAY_S);
    diffuser->dsp = dsp;
    diffuser->channels = channels;
    diffuser->history = history_create(BEAMS, reach_frames);
    design_beams(&diffuser->to_beams);

    g_autofree struct design *design = g_new0(struct design, 1);
    design->channels = channels;
    for (size_t k = 0; k < DIRECTIONS; k++) {
        vec3 d = sphere_fibonacci(k, DIRECTIONS);
        add_direction(design, &diffuser->to_beams, panner, d);
        add_direction(design, &diffuser->to_beams, panner, (vec3){-d.x, d.y, d.z});
    }
    prune_shares(design);
    tabulate_likeness(design);
    place_shares(design);
    for (int channel = 0; channel < channels; channel++) {
        for (int beam = 0; beam < BEAMS; beam++) {
            const struct share *share = &design->shares[channel][beam];
            int offset = beam * history_stride(reach_frames) -
                         share->delay_steps * reach_frames / DELAY_STEPS;
            if (share->gain != 0)
                diffuser->taps[channel][diffuser->tap_counts[channel]++] =
                    (struct pulse){offset, (float)share->gain};
        }
    }
    return diffuser;
}

void diffuser_destroy(struct diffuser *diffuser)
{
    history_destroy(&diffuser->history);
    memory_release(diffuser);
}

void diffuser_play(struct diffuser *diffuser, const audio_row *harmonics, audio_row *channels)
{
    const struct dsp *dsp = diffuser->dsp;
    CACHE_ALIGNED audio_row beams[BEAMS] = {{0}};
    dsp->kernels->mix(harmonics, diffuser->to_beams.row, HARMONICS, dsp->block_frames, beams);
    const float *past = history_push(&diffuser->history, beams, dsp->block_frames);
    for (int channel = 0; channel < diffuser->channels; channel++)
        dsp->kernels->add_pulses(past, diffuser->taps[channel], diffuser->tap_counts[channel],
                                 dsp->block_frames, channels[channel]);
}
