#include "protocol/speaker_line.h"

#include <string.h>

#include "common/text.h"

enum { FILE_VERSION = 1 };

/* A comma is a decimal one where something else separates the numbers. */
static GStrv split(char *line)
{
    for (char *sign = line; (sign = strstr(sign, "°"));)
        memmove(sign, sign + strlen("°"), strlen(sign + strlen("°")) + 1);
    g_strstrip(g_strdelimit(line, "\"", ' '));
    bool is_by_commas = !strpbrk(line, TEXT_BLANKS ";|") || strstr(line, ", ") ||
                        strstr(line, " ,") || g_ascii_isalpha(line[0]);
    g_auto(GStrv) pieces =
        g_strsplit_set(line, is_by_commas ? TEXT_BLANKS ";|," : TEXT_BLANKS ";|", -1);
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    for (char **piece = pieces; *piece; piece++) {
        if (**piece)
            g_strv_builder_add(words, *piece);
    }
    return g_strv_builder_end(words);
}

/* Only one that names the columns in our order, as any other would be misread. */
static bool is_heading(char **words)
{
    if (g_ascii_strncasecmp(words[0], "az", 2) != 0)
        return false;
    char **next = words + 1;
    while (*next && (strchr("([", **next) || !g_ascii_strncasecmp(*next, "deg", 3)))
        next++;
    return *next && !g_ascii_strncasecmp(*next, "el", 2);
}

static bool marks_silence(char **words)
{
    for (; *words; words++) {
        if (!g_ascii_strcasecmp(*words, "LFE") || !g_ascii_strcasecmp(*words, "unused"))
            return true;
    }
    return false;
}

/* A spreadsheet's error would pass for a note, and its empty cell would shift the columns. */
static bool has_lost_cell(const char *line)
{
    size_t shouted = line[0] == '#' ? strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    if (shouted && (g_str_has_prefix(line, "#N/A") || strspn(line + 1 + shouted, "!?")))
        return true;
    bool is_filled = false, has_gap = false;
    for (; *line && *line != '#'; line++) {
        if (has_gap && g_ascii_isdigit(*line))
            return true;
        has_gap |= strchr(",;", *line) && !is_filled;
        is_filled = !strchr(",;", *line) && (is_filled || !strchr(TEXT_BLANKS "\"", *line));
    }
    return false;
}

bool speaker_line_parse(char *line, struct speaker *speaker, bool *has_speaker, struct error *error)
{
    *has_speaker = false;
    if (has_lost_cell(line))
        return FAIL(error, "a cell of '%.60s' has no number", line);
    line[strcspn(line, "#")] = '\0';
    g_auto(GStrv) words = split(line);
    guint count = g_strv_length(words);
    if (!count || is_heading(words))
        return true;
    if (marks_silence(words)) {
        *speaker = (struct speaker){.distance_m = SPEAKER_SILENT};
        *has_speaker = true;
        return true;
    }
    if (count == 2 && !g_ascii_strcasecmp(words[0], "version"))
        return g_ascii_strtod(words[1], NULL) == FILE_VERSION ||
               FAIL(error, "this cavea reads layouts of version %d, not %.20s", FILE_VERSION,
                    words[1]);
    double numbers[SPEAKER_NUMBERS] = {0};
    for (guint k = 0; k < MIN(count, SPEAKER_NUMBERS); k++) {
        if (!text_parse_number(words[k], true, &numbers[k], error))
            return FAIL_WITHIN(error, "a line is AZIMUTH ELEVATION [DISTANCE], or LFE, and ");
    }
    if (count < 2 || count > SPEAKER_NUMBERS)
        return FAIL(error,
                    "a line is AZIMUTH ELEVATION [DISTANCE], not %u word%s; a # begins a note",
                    count, count == 1 ? "" : "s");
    if (count == SPEAKER_NUMBERS && numbers[2] <= 0)
        return FAIL(error, "the distance %g is not above 0; a line is AZIMUTH ELEVATION [DISTANCE]",
                    numbers[2]);
    *speaker = (struct speaker){numbers[0], numbers[1], numbers[2]};
    *has_speaker = true;
    return true;
}
