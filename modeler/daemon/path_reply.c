#include "modeler/daemon/path_reply.h"

#include "common/fnv.h"
#include "protocol/json.h"

#define FAINTEST_ENERGY 1e-20

/* The address, the type tag, and the JSON round the list. */
enum { ENVELOPE_BYTES = 96 };

enum argument { LOWEST_ORDER, HIGHEST_ORDER, MOST_PATHS, KNOWN_DIGEST };

struct choice {
    const struct solution *solution;
    const struct solved_path *path;
    double energy;
};

typedef ARRAY(struct choice) choices;

static double speech_energy(const struct path_report *report)
{
    const double *gain = report->gain;
    return (gain[BAND_500_HZ] * gain[BAND_500_HZ] + gain[BAND_1_KHZ] * gain[BAND_1_KHZ]) / 2;
}

static int strongest_first(const void *a, const void *b)
{
    const struct choice *first = a, *second = b;
    return first->energy != second->energy
               ? ORDER_OF(second->energy, first->energy)
               : ORDER_OF(first->path->identity, second->path->identity);
}

static uint64_t digest_choice(uint64_t digest, const struct choice *choice)
{
    const struct solution *solution = choice->solution;
    const struct path_report *report = &choice->path->report;
    vec3 marks[] = {solution->source_m,
                    solution->listener_m,
                    report->first_m,
                    report->last_m,
                    {report->length_m, choice->energy, (double)solution->pair}};
    return fnv_bytes(digest, marks, sizeof marks);
}

/* To a tenth of a millimetre, which keeps the text short. */
static json_t *point_json(vec3 point_m)
{
    return json_pack("[fff]", round(point_m.x * 1e4) / 1e4, round(point_m.y * 1e4) / 1e4,
                     round(point_m.z * 1e4) / 1e4);
}

static char *describe(const struct choice *choice)
{
    const struct solution *solution = choice->solution;
    const struct solved_path *path = choice->path;
    json_t *points = json_pack("[o]", point_json(solution->source_m));
    for (int k = 0; k < path->report.order; k++)
        json_array_append_new(points,
                              point_json(solution->bounces.items[path->first_bounce + k].point_m));
    json_array_append_new(points, point_json(solution->listener_m));
    json_t *entry = json_pack(
        "{ss ss ss si sf sf so}", "source", solution->source, "listener", solution->listener,
        "kind", path_kind_name(path), "order", path->report.order, "length_m",
        round(path->report.length_m * 1e4) / 1e4, "level_db",
        round(1000 * log10(fmax(choice->energy, FAINTEST_ENERGY))) / 100, "points", points);
    char *text = json_dumps(entry, JSON_COMPACT | JSON_REAL_PRECISION(13));
    json_decref(entry);
    return text;
}

static void append_paths(GString *json, const choices *chosen, size_t most_bytes)
{
    g_string_append(json, ",\"paths\":[");
    array_each (choice, *chosen) {
        char *text = describe(choice);
        bool fits = json->len + strlen(text) + ENVELOPE_BYTES <= most_bytes;
        if (fits)
            g_string_append_printf(json, "%s%s", choice == chosen->items ? "" : ",", text);
        free(text);
        if (!fits)
            break;
    }
    g_string_append_c(json, ']');
}

void path_reply_encode(osc_packet *packet, struct modeler *modeler, const struct message *question,
                       size_t most_bytes)
{
    const double *asked = question->numbers;
    struct modeler_news news = {.revision = UINT64_MAX};
    modeler_get_news(modeler, &news);
    choices chosen = {0};
    array_each (solution, news.solutions) {
        array_each (path, (*solution)->paths) {
            if (path->report.order >= asked[LOWEST_ORDER] &&
                path->report.order <= asked[HIGHEST_ORDER])
                array_push(chosen, (struct choice){*solution, path, speech_energy(&path->report)});
        }
    }
    array_sort(chosen, strongest_first);
    size_t total = chosen.count;
    chosen.count = MIN(total, (size_t)asked[MOST_PATHS]);
    uint64_t digest = fnv_bytes(FNV_START, &total, sizeof total);
    array_each (choice, chosen)
        digest = digest_choice(digest, choice);
    /* It must fit OSC's signed integers, and 0 is for a client that knows nothing. */
    digest = digest >> 33 | 1;

    g_autoptr(GString) json = g_string_new("");
    g_string_printf(json, "{\"digest\":%u,\"total\":%zu", (unsigned)digest, total);
    if (digest != asked[KNOWN_DIGEST])
        append_paths(json, &chosen, most_bytes);
    g_string_append_c(json, '}');
    osc_encode_text_reply(packet, "/paths", json->str);
    array_free(chosen);
    modeler_news_clear(&news);
}
