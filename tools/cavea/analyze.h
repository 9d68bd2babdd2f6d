/* What `analyze` and `merge` share: the first one's command line, and the outputs of both. */
#ifndef CAVEA_TOOLS_CAVEA_ANALYZE_H
#define CAVEA_TOOLS_CAVEA_ANALYZE_H

#include "tools/cavea/study.h"

struct outputs {
    gboolean as_json;
    char *csv, *html, *title;
};

/* Rows of a GOptionEntry table. */
#define OUTPUT_OPTIONS(outputs)                                                                    \
    OPTION("json", 0, NONE, &(outputs).as_json, NULL,                                              \
           "Print JSON instead of a table; that is a saved result"),                               \
        OPTION("csv", 0, FILENAME, &(outputs).csv, "OUT.csv", "Write the figures here too"),       \
        OPTION("html", 0, FILENAME, &(outputs).html, "OUT.html", "Write a report, as one page"),   \
        OPTION("title", 0, FILENAME, &(outputs).title, "TEXT",                                     \
               "The report's title (the file's name)")

bool outputs_write(const struct outputs *outputs, struct study *study, struct error *error);
void outputs_clear(struct outputs *outputs);

/* Starts zeroed. */
struct analysis {
    const char *path; /* one of the arguments */
    struct scene scene;
    struct study_options options;
    struct outputs outputs;
};

/* Ends the program on wrong usage. */
void analysis_parse(struct analysis *analysis, int argc, char **argv);
void analysis_clear(struct analysis *analysis);

#endif
