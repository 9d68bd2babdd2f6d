/* Levels and ratios of energy. */
#ifndef CAVEA_COMMON_FIGURES_DECIBEL_H
#define CAVEA_COMMON_FIGURES_DECIBEL_H

#include <math.h>

/* The level of an energy ratio of e. */
#define DB_OF_E (10 / M_LN10)

/* The natural logarithm of 60 dB of energy, which is what a decay time measures. */
#define NEPERS_A_DECAY (6 * M_LN10)

static inline double db_from_energy(double energy)
{
    return DB_OF_E * log(energy);
}

static inline double energy_from_db(double db)
{
    return exp(db / DB_OF_E);
}

#endif
