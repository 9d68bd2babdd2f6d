/* What only whole programs show: their start, their rest, and a long render. */
#ifndef CAVEA_TOOLS_CAVEA_BENCH_PROGRAMS_H
#define CAVEA_TOOLS_CAVEA_BENCH_PROGRAMS_H

#include "tools/bench/bench.h"

bool bench_programs(struct bench *bench, struct error *error);

#endif
