/* liblo's matcher backtracks, so that a few stars could stall a daemon, and it knows no UTF-8. */
#include "protocol/pattern.h"

#include "common/limits.h"
#include "protocol/vocabulary.h"

/* The places in a name at which the pattern so far can end. */
struct ends {
    bool at[LIMIT_NAME_BYTES + 1];
};

/* One character, or a whole [set] or {list}. */
static const char *after_token(const char *token)
{
    const char *closing = *token == '[' ? strchr(token, ']') : NULL;
    closing = *token == '{' ? strchr(token, '}') : closing;
    return closing ? closing + 1 : g_utf8_next_char(token);
}

static bool set_holds(const char *set, const char *end, gunichar character)
{
    bool is_negated = *set == '!';
    for (const char *at = set + is_negated; at < end; at = g_utf8_next_char(at)) {
        gunichar first = g_utf8_get_char(at);
        const char *next = g_utf8_next_char(at);
        if (*next == '-' && next + 1 < end)
            at = next + 1;
        if (first <= character && character <= g_utf8_get_char(at))
            return !is_negated;
    }
    return is_negated;
}

static void end_after_words(const char *list, const char *end, const char *rest, bool *ends)
{
    for (size_t length; list <= end; list += length + 1) {
        length = strcspn(list, ",}");
        if (!strncmp(rest, list, length))
            ends[length] = true;
    }
}

/* Marks where a token other than a star can end, counting from the start of the name's `rest`. */
static void end_after_token(const char *token, const char *next, const char *rest, bool *ends)
{
    bool is_bracketed = next != g_utf8_next_char(token);
    if (is_bracketed && *token == '{') {
        end_after_words(token + 1, next - 1, rest, ends);
    } else if (*rest) {
        gunichar character = g_utf8_get_char(rest);
        ends[g_utf8_next_char(rest) - rest] |=
            is_bracketed ? set_holds(token + 1, next - 1, character)
                         : *token == '?' || g_utf8_get_char(token) == character;
    }
}

bool pattern_matches(const char *pattern, const char *name)
{
    size_t length = strlen(name);
    struct ends ends = {{true}};
    for (const char *next; *pattern && memchr(ends.at, true, length + 1); pattern = next) {
        next = after_token(pattern);
        struct ends later = {0};
        bool is_reached = false;
        for (size_t at = 0; at <= length; at = (size_t)(g_utf8_next_char(name + at) - name)) {
            is_reached |= ends.at[at];
            if (*pattern == '*')
                later.at[at] = is_reached;
            else if (ends.at[at])
                end_after_token(pattern, next, name + at, later.at + at);
        }
        ends = later;
    }
    return !*pattern && ends.at[length];
}

bool pattern_is_in(const struct message *message)
{
    enum subject subject = vocabulary[message->kind].subject;
    return (subject == SUBJECT_SOURCE || subject == SUBJECT_LISTENER) &&
           message->kind != MSG_SOURCE_SPAWN && message->kind != MSG_LISTENER_SPAWN &&
           strpbrk(message->name, "*?[{");
}

bool pattern_send(const struct message *message, const GPtrArray *names, size_t *tried_names,
                  struct message_sink sink, struct error *error)
{
    if (g_ptr_array_find_with_equal_func((GPtrArray *)names, message->name, g_str_equal, NULL))
        return message_send(sink, message, error);
    *tried_names += names->len;
    if (*tried_names > LIMIT_PATTERN_NAMES)
        return FAIL(error, "a packet's address patterns would try more than the limit of %d names",
                    LIMIT_PATTERN_NAMES);
    bool has_matched = false, is_obeyed = true;
    for (guint k = 0; k < names->len; k++) {
        struct message each = *message;
        each.name = names->pdata[k];
        if (!pattern_matches(message->name, each.name))
            continue;
        has_matched = true;
        struct error later;
        is_obeyed &= message_send(sink, &each, is_obeyed ? error : &later);
    }
    if (has_matched)
        return is_obeyed;
    if (strchr(message->name, '*'))
        return FAIL(error, "no name matches '%s'; to use it as a name, send its /spawn first",
                    message->name);
    return message_send(sink, message, error);
}
