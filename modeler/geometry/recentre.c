#include "modeler/geometry/recentre.h"

#include <stdlib.h>
#include <string.h>

#include "common/file_name.h"
#include "common/text.h"

/* Up to here single precision is good to a tenth of a millimetre. */
#define NEAR 1000.0

struct recentring {
    GString *text;
    double offset[3];
    bool is_known[3];
    long group_code; /* of the DXF line before; -1 when a code comes next */
    bool in_entities;
};

/* The first coordinate on each axis fixes its offset. */
static void add_coordinate(struct recentring *state, int axis, double value)
{
    if (!state->is_known[axis] && value != 0) {
        state->offset[axis] = fabs(value) > NEAR ? round(value) : 0;
        state->is_known[axis] = true;
    }
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append_printf(
        state->text, " %s",
        g_ascii_formatd(number, sizeof number, "%.9g", value - state->offset[axis]));
}

static void add_stl_line(struct recentring *state, char *line)
{
    char *at = line + strspn(line, " \t");
    if (!g_str_has_prefix(at, "vertex")) {
        g_string_append(state->text, line);
        return;
    }
    at += strlen("vertex");
    g_string_append(state->text, "vertex");
    for (int axis = 0; axis < 3; axis++) {
        double value = g_ascii_strtod(at, &at);
        state->is_known[axis] |= value == 0;
        add_coordinate(state, axis, value);
    }
}

/* Codes 10 to 13, 20 to 23 and 30 to 33 are x, y and z. A polyface mesh has dummy zeros there. */
static void add_dxf_line(struct recentring *state, char *line)
{
    long code = state->group_code;
    state->group_code = code < 0 ? strtol(line, NULL, 10) : -1;
    if (code == 0 || code == 2)
        state->in_entities = g_str_equal(g_strstrip(line), "ENTITIES") ||
                             (state->in_entities && !g_str_equal(line, "ENDSEC"));
    if (state->in_entities && code >= 10 && code < 40 && code % 10 < 4) {
        double value = g_ascii_strtod(line, NULL);
        /* Heights are never large, and a true 0 must not be taken for a dummy. */
        state->is_known[2] = true;
        add_coordinate(state, (int)code / 10 - 1, value);
    } else {
        g_string_append(state->text, line);
    }
}

GString *recentre_file(const char *path, vec3 *offset)
{
    g_autofree char *bytes = NULL;
    gsize size;
    struct error unused;
    bool is_dxf = file_name_ends_in(path, ".dxf");
    if ((!is_dxf && !file_name_ends_in(path, ".stl")) ||
        !file_read_whole(path, &bytes, &size, &unused) || strlen(bytes) != size)
        return NULL;
    struct recentring state = {g_string_sized_new(size), .group_code = -1};
    for (char *rest = bytes, *line; (line = strsep(&rest, "\n"));) {
        (is_dxf ? add_dxf_line : add_stl_line)(&state, line);
        g_string_append_c(state.text, '\n');
        *offset = vec3_from(state.offset);
        if (state.is_known[0] && state.is_known[1] && state.is_known[2] && !vec3_length(*offset))
            break;
    }
    if (vec3_length(*offset) > 0)
        return state.text;
    g_string_free(state.text, true);
    return NULL;
}
