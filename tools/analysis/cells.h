/* The cells of a table for the terminal. */
#ifndef CAVEA_TOOLS_ANALYSIS_CELLS_H
#define CAVEA_TOOLS_ANALYSIS_CELLS_H

#include <glib.h>

/* Such as 125 or 4k. */
void cells_name_band(char *name, size_t size, int band);

/* Each of these takes seven columns. */
void cells_append(GString *text, const char *cell);
void cells_append_number(GString *text, double value, int decimals);
void cells_append_band(GString *text, int band);

/* At their own length, and unable to steer the terminal. */
void cells_append_name(GString *text, const char *name);
void cells_append_pair(GString *text, const char *source, const char *listener);

#endif
