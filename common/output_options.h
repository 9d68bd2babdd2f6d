/* Catches slips in the naming of output files, before any work is done or anything is lost. An
 * output is an option whose value is shown as OUT.something. For the main thread. */
#ifndef CAVEA_COMMON_OUTPUT_OPTIONS_H
#define CAVEA_COMMON_OUTPUT_OPTIONS_H

#include "common/options.h"

/* Under it, the program itself reports an output that cannot be written, and goes on. */
#define UNATTENDED_OPTION(flag)                                                                    \
    OPTION("unattended", 0, NONE, flag, NULL,                                                      \
           "Never replace a recording or a log, and go on if one cannot be written")

/* Remembers the outputs among parsed options. Ends the program if one cannot be written, or is
 * also an operand, a FILE option or another output. */
void output_options_check(const GOptionEntry *const *tables, int operand_count,
                          char *const *operands);

/* Ends the program if an output would replace this file. */
void output_options_spare(const char *input);

#endif
