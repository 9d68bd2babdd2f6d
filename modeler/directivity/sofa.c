#include "modeler/directivity/sofa.h"

#include <string.h>

#include "common/isolation.h"
#include "common/shared.h"
#include "modeler/directivity/netcdf_file.h"

enum { MOST_DIRECTIONS = 70000 };

/* Data is by measurement, receiver and frequency. */
struct sofa {
    struct netcdf_variable real, imaginary, hz, positions;
    bool by_measurement; /* whether directions are measurements, or else receivers */
    bool is_spherical;
    size_t directions;
};

static bool read_spectra(int file, struct sofa *sofa, struct error *error)
{
    g_autofree char *convention = netcdf_attribute(file, NULL, "SOFAConventions");
    if (!netcdf_read(file, "Data.Real", &sofa->real, error))
        return false;
    if (sofa->real.values) {
        if (!netcdf_read(file, "Data.Imag", &sofa->imaginary, error) ||
            !netcdf_read(file, "N", &sofa->hz, error))
            return false;
        return (sofa->imaginary.values && sofa->imaginary.count == sofa->real.count &&
                sofa->hz.values && sofa->hz.count == sofa->real.sizes[2]) ||
               FAIL(error, "its Data.Real, Data.Imag and N do not fit together");
    }
    if (!netcdf_read(file, "Data.IR", &sofa->real, error))
        return false;
    if (!sofa->real.values || sofa->real.sizes[2] != BANDS)
        return FAIL(error,
                    "its convention is '%.60s'; give FreeFieldDirectivityTF, GeneralTF, or one "
                    "of EVERTims' files with ten bands",
                    convention);
    sofa->hz.values = g_memdup2(band_nominal_hz, sizeof band_nominal_hz);
    return true;
}

static bool read_positions(int file, struct sofa *sofa, struct error *error)
{
    const size_t *sizes = sofa->real.sizes;
    g_autofree char *convention = netcdf_attribute(file, NULL, "SOFAConventions");
    sofa->by_measurement =
        sizes[0] > sizes[1] && !g_str_equal(convention, "FreeFieldDirectivityTF");
    sofa->directions = sizes[sofa->by_measurement ? 0 : 1];
    if (sofa->directions > MOST_DIRECTIONS)
        return FAIL(error, "it has more than the limit of %d directions", MOST_DIRECTIONS);
    const char *name = sofa->by_measurement ? "SourcePosition" : "ReceiverPosition";
    g_autofree char *type = netcdf_attribute(file, name, "Type");
    sofa->is_spherical = !g_ascii_strcasecmp(type, "spherical");
    if (!sofa->is_spherical && g_ascii_strcasecmp(type, "cartesian") != 0)
        return FAIL(error, "its %s is '%.60s', not spherical or cartesian", name, type);
    return netcdf_read(file, name, &sofa->positions, error) &&
           ((sofa->positions.values && sofa->positions.sizes[0] == sofa->directions &&
             sofa->positions.sizes[1] == 3) ||
            FAIL(error, "its %s does not give the %zu directions of its data", name,
                 sofa->directions));
}

/* SOFA's x is the front and its y the left. */
static vec3 direction_of(const struct sofa *sofa, size_t index)
{
    size_t stride = sofa->positions.sizes[2];
    const double *at = sofa->positions.values + 3 * stride * index;
    if (!sofa->is_spherical)
        return vec3_unit((vec3){-at[stride], at[0], at[2 * stride]});
    double azimuth = at[0] * M_PI / 180, elevation = at[stride] * M_PI / 180;
    return (vec3){-sin(azimuth) * cos(elevation), cos(azimuth) * cos(elevation), sin(elevation)};
}

/* Where receivers are the directions, the measurements are a loudspeaker's drivers, and add up. */
static double power_at(const struct sofa *sofa, size_t direction, size_t frequency)
{
    const size_t *sizes = sofa->real.sizes;
    double real = 0, imaginary = 0;
    for (size_t driver = 0; driver < (sofa->by_measurement ? 1 : sizes[0]); driver++) {
        size_t row = sofa->by_measurement ? direction * sizes[1] : driver * sizes[1] + direction;
        real += sofa->real.values[row * sizes[2] + frequency];
        imaginary +=
            sofa->imaginary.values ? sofa->imaginary.values[row * sizes[2] + frequency] : 0;
    }
    return real * real + imaginary * imaginary;
}

static struct balloon *make_balloon(const struct sofa *sofa, struct error *error)
{
    size_t frequencies = sofa->real.sizes[2], first = frequencies > 1 && sofa->hz.values[0] == 0;
    const double *hz = sofa->hz.values;
    for (size_t k = first; k < frequencies; k++) {
        if (!(hz[k] > (k > first ? hz[k - 1] : 0) && hz[k] < 1e9)) {
            error_write(error, "its frequencies do not rise, at %g Hz", hz[k]);
            return NULL;
        }
    }
    g_autofree struct balloon_sample *samples = g_new(struct balloon_sample, sofa->directions);
    g_autofree double *powers = g_new(double, frequencies);
    for (size_t index = 0; index < sofa->directions; index++) {
        struct balloon_sample *sample = &samples[index];
        for (size_t k = 0; k < frequencies; k++)
            powers[k] = power_at(sofa, index, k);
        bands_from_spectrum(hz + first, powers + first, frequencies - first, sample->amplitude);
        sample->direction = direction_of(sofa, index);
        for (int band = 0; band < BANDS; band++) {
            sample->amplitude[band] = sqrt(sample->amplitude[band]);
            if (!(sample->amplitude[band] <= BALLOON_MOST_AMPLITUDE &&
                  vec3_length(sample->direction) > 0.5)) {
                error_write(error, "direction %zu is no direction, or its amplitude %g is over %d",
                            index + 1, sample->amplitude[band], BALLOON_MOST_AMPLITUDE);
                return NULL;
            }
        }
    }
    return balloon_from_samples(samples, sofa->directions);
}

static bool read_directivity(const char *path, const char *detail, FILE *answer,
                             struct error *error)
{
    (void)detail;
    struct sofa sofa = {0};
    int file;
    if (!netcdf_open(path, &file, error) || !read_spectra(file, &sofa, error) ||
        !read_positions(file, &sofa, error))
        return false;
    const struct balloon *balloon = make_balloon(&sofa, error);
    if (balloon)
        fwrite(balloon, sizeof *balloon, 1, answer);
    return balloon;
}

ISOLATED(read_directivity)

static bool is_sound(const struct balloon *balloon)
{
    for (size_t k = 0; k < BALLOON_DIRECTIONS; k++) {
        for (int band = 0; band < BANDS; band++) {
            float amplitude = balloon->amplitude[k][band];
            if (!(amplitude >= 0 && amplitude <= BALLOON_MOST_AMPLITUDE))
                return false;
        }
    }
    return balloon->filled == BALLOON_DIRECTIONS;
}

struct balloon *sofa_read_balloon(const char *path, struct error *error)
{
    struct isolated_answer answer;
    struct balloon *balloon = NULL;
    if (isolation_read("read_directivity", path, "", &answer, error)) {
        const struct balloon *read = isolated_take(&answer, 1, sizeof *read);
        if (read && is_sound(read))
            balloon = memcpy(shared_create(sizeof *balloon, NULL), read, sizeof *read);
        else
            error_write(error, ISOLATED_NONSENSE);
    }
    g_free(answer.bytes);
    if (!balloon)
        error_prepend(error, "cannot read the directivity '%s': ", path);
    return balloon;
}
