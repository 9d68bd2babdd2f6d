/* Whether a scene holds what a command needs. */
#include "renderer/renderer.h"
#include "tools/cavea/scene.h"

static bool require_up_to(const struct scene *scene, enum subject last, double by_s,
                          struct error *error)
{
    for (enum subject subject = SUBJECT_SOURCE; subject <= last; subject++) {
        const char *role = subject == SUBJECT_SOURCE ? "source" : "listener";
        g_autoptr(GHashTable) present = g_hash_table_new(g_str_hash, g_str_equal);
        array_each (cue, scene->script.cues) {
            const struct message *message = cue->message;
            if (vocabulary[message->kind].subject != subject || cue->at_s > by_s ||
                message->kind == MSG_SOURCE_AUDIO)
                continue;
            if (message->kind != MSG_SOURCE_DESTROY && message->kind != MSG_LISTENER_DESTROY)
                g_hash_table_add(present, (void *)message->name);
            else if (cue->at_s == 0)
                g_hash_table_remove(present, message->name);
        }
        if (!g_hash_table_size(present))
            return FAIL(error,
                        "%s: there is no %s%s; give --%s X,Y,Z, or add the line "
                        "/%s/NAME/position X Y Z",
                        scene->path, role,
                        by_s || !script_end_s(&scene->script) ? "" : " at time 0", role, role);
    }
    return true;
}

bool scene_require_source(const struct scene *scene, struct error *error)
{
    return require_up_to(scene, SUBJECT_SOURCE, 0, error);
}

bool scene_require_pair(const struct scene *scene, struct error *error)
{
    return require_up_to(scene, SUBJECT_LISTENER, 0, error);
}

bool scene_require_pair_at_any_time(const struct scene *scene, struct error *error)
{
    return require_up_to(scene, SUBJECT_LISTENER, INFINITY, error);
}

/* A name may hold a comma, so the text is held against every pair and not split. */
bool scene_choose_pair(const struct scene *scene, const char *wanted, const char **source,
                       const char **listener, struct error *error)
{
    g_autoptr(GPtrArray) sources = script_names(&scene->script, SUBJECT_SOURCE);
    g_autoptr(GPtrArray) listeners = script_names(&scene->script, SUBJECT_LISTENER);
    for (guint s = 0; s < sources->len; s++) {
        for (guint l = 0; l < listeners->len; l++) {
            *source = sources->pdata[s];
            *listener = listeners->pdata[l];
            g_autofree char *pair = g_strconcat(*source, ",", *listener, NULL);
            if (!wanted || !strcmp(wanted, pair))
                return true;
        }
    }
    return FAIL(error, "%s: there is no pair '%s'; give SOURCE,LISTENER, as in %s,%s", scene->path,
                wanted, *source, *listener);
}

bool scene_has_sound(const struct scene *scene, bool live)
{
    array_each (cue, scene->script.cues) {
        if (cue->message->kind == MSG_SOURCE_AUDIO ||
            (live && cue->message->kind == MSG_SOURCE_INPUT))
            return true;
    }
    return false;
}

bool scene_check_renderer_files(const struct scene *scene, bool sounds_too, struct error *error)
{
    g_autoptr(GHashTable) tried = g_hash_table_new(g_str_hash, g_str_equal);
    array_each (cue, scene->script.cues) {
        const struct message *message = cue->message;
        if ((message->kind == MSG_LISTENER_HRTF ||
             (sounds_too && message->kind == MSG_SOURCE_AUDIO)) &&
            g_hash_table_add(tried, (void *)message->text) && !renderer_check_file(message, error))
            return cue_blame(cue, error);
    }
    return true;
}
