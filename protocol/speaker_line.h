/* One line of a loudspeaker layout file, as people and spreadsheets write it. */
#ifndef CAVEA_PROTOCOL_SPEAKER_LINE_H
#define CAVEA_PROTOCOL_SPEAKER_LINE_H

#include "protocol/speaker_layout.h"

/* Writes into the line. A heading, a note or the version has no speaker. */
bool speaker_line_parse(char *line, struct speaker *speaker, bool *has_speaker,
                        struct error *error);

#endif
