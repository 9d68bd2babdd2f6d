#include "tools/cavea/speaker_patch.h"

#include "common/log.h"
#include "protocol/speaker_layout.h"

/* 0 for a listener that has no layout. */
static bool find_width(const struct script *script, const char *listener, int *width,
                       struct error *error)
{
    int at_start = 0, later = 0;
    array_each (cue, script->cues) {
        const struct message *message = cue->message;
        if ((message->kind != MSG_LISTENER_SPEAKERS && message->kind != MSG_LISTENER_LAYOUT) ||
            !g_str_equal(message->name, listener))
            continue;
        struct speaker_layout layout;
        if (!speaker_layout_of(message, &layout, error))
            return cue_blame(cue, error);
        if (cue->at_s == 0)
            at_start = layout.channels;
        else
            later = MAX(later, layout.channels);
    }
    *width = MAX(at_start, later);
    return true;
}

/* False when a listener comes late or goes, so that the order of the file is not that of the slots.
 */
static bool slots_follow_the_file(const struct script *script)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    array_each (cue, script->cues) {
        const struct message *message = cue->message;
        if (message->kind == MSG_LISTENER_DESTROY ||
            (vocabulary[message->kind].subject == SUBJECT_LISTENER &&
             g_hash_table_add(seen, (void *)message->name) && cue->at_s > 0))
            return false;
    }
    return true;
}

bool speaker_patch_find(const struct script *script, const char *only, struct patch *patch,
                        struct error *error)
{
    g_autoptr(GPtrArray) listeners = script_names(script, SUBJECT_LISTENER);
    int slots = only ? 1 : MIN((int)listeners->len, LIMIT_LISTENERS), widest = 0;
    *patch = (struct patch){0};
    for (int slot = 0; slot < slots; slot++) {
        const char *name = only ? only : listeners->pdata[slot];
        int width = 0;
        if (!find_width(script, name, &width, error))
            return false;
        if (!width)
            log_bounded("warning: listener '%s' has no layout, so it is in stereo; give --speakers "
                        "LAYOUT, or add the line /listener/NAME/speakers LAYOUT",
                        name);
        patch->widths[slot] = MAX(width, speaker_layout_default().channels);
        widest = MAX(widest, patch->widths[slot]);
    }
    for (int slot = 0; !slots_follow_the_file(script) && slot < slots; slot++)
        patch->widths[slot] = widest;
    return true;
}
