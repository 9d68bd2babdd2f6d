#include "tools/cavea/sound_options.h"

void sound_options_finish(char **format, int bands, const struct scene *scene)
{
    if (scene->speakers && !*format)
        *format = g_strdup("speakers");
    options_require_range("--bands", bands, RENDERER_FEWEST_BANDS, BANDS);
    enum output_format known;
    struct error error;
    if (*format && !output_format_parse(*format, &known, &error))
        options_refuse("%s", error.text);
}
