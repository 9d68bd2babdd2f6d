#include "tools/report/meanings.h"
#include "tools/report/sections.h"

/* Past this ratio, as between the rooms of a building, the mean describes no place. */
#define UNLIKE_DECAYS 1.5

static const int key_figures[] = {PARAMETER_T30, PARAMETER_EDT, PARAMETER_C80,
                                  PARAMETER_G,   PARAMETER_LF,  REPORT_STI};

/* Over the pairs that know the figure; NAN when none does. */
struct range {
    double mean, low, high;
};

static struct range range_of(const struct results *results, int figure)
{
    struct range range = {0, NAN, NAN};
    double count = 0;
    array_each (pair, results->pairs) {
        double value = report_single_number(pair, figure);
        if (!isfinite(value))
            continue;
        range = (struct range){range.mean + value, fmin(range.low, value), fmax(range.high, value)};
        count++;
    }
    range.mean = count ? range.mean / count : NAN;
    return range;
}

static void add_lead(GString *html, const struct findings *findings)
{
    const struct results *results = findings->results;
    struct range decay = range_of(results, PARAMETER_T30), sti = range_of(results, REPORT_STI);
    if (isnan(decay.mean))
        decay = range_of(results, PARAMETER_T20);
    html_add(html, "<p class='lead'>");
    if (decay.high > UNLIKE_DECAYS * decay.low)
        html_add(html, "Sound takes from %s to %s seconds to die away.",
                 html_number(decay.low, decay.low < 1 ? 2 : 1).text,
                 html_number(decay.high, decay.high < 1 ? 2 : 1).text);
    else if (isfinite(decay.mean))
        html_add(html, "Sound takes about %s seconds to die away.",
                 html_number(decay.mean, decay.mean < 1 ? 2 : 1).text);
    else if (findings->acoustics && !findings->acoustics->geometry->facets.count)
        html_add(html, "There is no room, so only the direct sound is heard.");
    else
        html_add(html, "No reverberation time can be given.");
    if (isfinite(sti.mean)) {
        html_add(html, " Speech intelligibility is %s", meaning_of_sti(sti.low));
        if (strcmp(meaning_of_sti(sti.low), meaning_of_sti(sti.high)) != 0)
            html_add(html, " to %s, depending on the position", meaning_of_sti(sti.high));
        html_add(html, ".");
    }
    html_add(html, "</p>");
}

void section_summary(struct page *page, const struct findings *findings)
{
    page_section(page, "summary", "Summary");
    GString *html = page->html;
    const struct results *results = findings->results;
    add_lead(html, findings);
    html_add(html, "<dl class='tiles'>");
    for (size_t k = 0; k < G_N_ELEMENTS(key_figures); k++) {
        const struct parameter_rules *rules = report_rules(key_figures[k]);
        struct range range = range_of(results, key_figures[k]);
        if (isnan(range.mean))
            continue;
        html_add(html, "<div><dt>%s</dt><dd>%s <span>%s</span></dd><dd class='range'>%s",
                 meanings[key_figures[k]].title, html_number(range.mean, rules->decimals).text,
                 rules->unit, rules->name);
        if (results->pairs.count > 1)
            html_add(html, ", %s to %s", html_number(range.low, rules->decimals).text,
                     html_number(range.high, rules->decimals).text);
        html_add(html, "</dd></div>");
    }
    html_add(html, "</dl>");
    if (results->pairs.count > 1)
        html_add(html, "<p class='note'>The mean and the range of %zu responses.</p>",
                 results->pairs.count);
}

static void add_position(GString *html, const struct report_pair *pair, bool placed,
                         const bool shown[REPORT_FIGURES])
{
    html_add(html, "<tr><th><bdi>%s</bdi> → <bdi>%s</bdi></th>", pair->source, pair->listener);
    if (placed)
        html_add(
            html, "<td>%s</td>",
            html_number(pair->placed ? vec3_distance(pair->source_m, pair->listener_m) : NAN, 1)
                .text);
    for (int figure = 0; figure < REPORT_FIGURES; figure++) {
        if (shown[figure])
            html_add(html, "<td>%s</td>",
                     html_number(report_single_number(pair, figure), report_rules(figure)->decimals)
                         .text);
    }
    html_add(html, "</tr>\n");
}

void section_positions(struct page *page, const struct findings *findings)
{
    const struct results *results = findings->results;
    if (page->choice_count < 2)
        return;
    page_section(page, "positions", "Positions");
    GString *html = page->html;
    if (results->pairs.count > page->choice_count)
        html_add(html, "<p>The sections below show the first %zu of these in detail.</p>",
                 page->choice_count);
    bool placed = results->pairs.items[0].placed, shown[REPORT_FIGURES];
    html_add(html, "<div class='wide'><table><thead><tr><th>Source → listener</th>");
    if (placed)
        html_add(html, "<th>Distance<small>m</small></th>");
    for (int figure = 0; figure < REPORT_FIGURES; figure++) {
        shown[figure] = isfinite(range_of(results, figure).mean);
        if (shown[figure])
            html_add(html, "<th title='%s'>%s<small>%s&nbsp;</small></th>", meanings[figure].title,
                     report_rules(figure)->name, report_rules(figure)->unit);
    }
    html_add(html, "</tr></thead><tbody>");
    array_each (pair, results->pairs)
        add_position(html, pair, placed, shown);
    html_add(html, "</tbody></table></div>");
}
