/* --journal: the scene as it stands, kept in a file that outlives the modeler, so that the next one
 * takes over with every edit. The file is whole at every moment. */
#ifndef CAVEA_MODELER_DAEMON_JOURNAL_H
#define CAVEA_MODELER_DAEMON_JOURNAL_H

#include "modeler/daemon/ledger.h"
#include "modeler/modeler.h"

struct journal;

/* Takes over the descriptor of a file that is empty, or that a journal wrote. The modeler's witness
 * must note each message in the ledger. Both must outlive the journal. */
struct journal *journal_open(int descriptor, struct modeler *modeler, const struct ledger *ledger,
                             struct error *error);
void journal_close(struct journal *journal);

/* The same for all the modelers that use one file, so that a renderer takes them for one. */
int32_t journal_identity(const struct journal *journal);

bool journal_was_restored(const struct journal *journal);

/* Takes a message that the modeler has obeyed. */
void journal_note(struct journal *journal, const struct message *message);

/* What was noted becomes part of the file, all or none. A failure is reported once. */
void journal_flush(struct journal *journal);

#endif
