#include "protocol/line.h"

#include "common/text.h"
#include "protocol/vocabulary.h"

static bool at_end(const char *at)
{
    at += strspn(at, TEXT_BLANKS);
    return !*at || *at == '#';
}

/* Cuts the next word out of the line; NULL at its end. */
static char *next_word(char **at)
{
    if (at_end(*at))
        return NULL;
    char *word = *at + strspn(*at, TEXT_BLANKS);
    *at = word + strcspn(word, TEXT_BLANKS);
    if (**at)
        *(*at)++ = '\0';
    return word;
}

/* Only \" and \\ are escapes, so that a Windows path can be quoted as it is. */
static bool unquote(char *at, struct error *error)
{
    char quote = *at, *to = at;
    for (at++; *at != quote; at++) {
        if (!*at)
            return FAIL(error, "the quote is never closed");
        at += at[0] == '\\' && (at[1] == quote || at[1] == '\\');
        *to++ = *at;
    }
    *to = '\0';
    if (!at_end(at + 1))
        return FAIL(error, "'%.60s' follows the closing quote",
                    at + 1 + strspn(at + 1, TEXT_BLANKS));
    return true;
}

/* Without quotes the text runs to the end of the line, or to a comment. */
static bool read_text(char *at, struct message_buffer *buffer, struct message *message,
                      struct error *error)
{
    if (at_end(at))
        return true;
    at += strspn(at, TEXT_BLANKS);
    if (*at == '"' || *at == '\'') {
        if (!unquote(at, error))
            return false;
    } else {
        char *end = at;
        while (!at_end(end)) {
            end += strspn(end, TEXT_BLANKS);
            end += strcspn(end, TEXT_BLANKS);
        }
        *end = '\0';
    }
    message->text = message_buffer_keep_text(buffer, at);
    return true;
}

static bool read_numbers(char *at, struct message_buffer *buffer, struct message *message,
                         struct error *error)
{
    for (char *word; (word = next_word(&at));) {
        double value;
        if (!text_parse_number(word, false, &value, error)) {
            if (strchr(word, ',') && !strstr(error->text, "could mean"))
                return FAIL(error, "'%.60s' is not a number; separate numbers by spaces", word);
            return false;
        }
        if (buffer->numbers.count == LIMIT_MESSAGE_NUMBERS)
            return FAIL(error, "more than the limit of %d numbers", LIMIT_MESSAGE_NUMBERS);
        array_push(buffer->numbers, value);
    }
    message->numbers = buffer->numbers.items;
    message->count = buffer->numbers.count;
    return true;
}

static bool read_time(const char *word, double *at_s, struct error *error)
{
    if (!word[1] || !text_parse_number(word + 1, true, at_s, error) || *at_s < 0 ||
        *at_s > LIMIT_TIMELINE_S)
        return FAIL(error, "'%.60s' is not a time; write seconds from 0 to %d, as in @4.5", word,
                    LIMIT_TIMELINE_S);
    return true;
}

bool line_parse(char *text, struct message_buffer *buffer, struct line *line, struct error *error)
{
    *line = (struct line){0};
    const char *word = next_word(&text);
    if (!word)
        return true;
    if (word[0] == '@') {
        if (!read_time(word, &line->at_s, error))
            return false;
        word = next_word(&text);
        if (!word)
            return FAIL(error, "a message must follow the time");
    }
    struct message *message = &line->message;
    if (!address_parse(word, buffer, message, error))
        return false;
    enum takes takes = vocabulary[message->kind].takes;
    bool read = takes == TAKES_NUMBERS || takes == TAKES_BANDS
                    ? read_numbers(text, buffer, message, error)
                    : read_text(text, buffer, message, error);
    line->has_message = read && message_check(message, error);
    return line->has_message || FAIL_WITHIN(error, "%s: ", word);
}
