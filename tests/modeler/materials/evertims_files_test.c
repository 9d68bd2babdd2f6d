#include "common/shared.h"
#include "modeler/geometry/import.h"
#include "modeler/materials/evertims_library.h"
#include "modeler/materials/library.h"
#include "modeler/materials/material_file.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#define RAMP " 0 .1 .2 .3 .4 .5 .6 .7 .8 .9 "

static struct error error;
static struct material_library *library;

static bool apply(void *context G_GNUC_UNUSED, const struct message *message, struct error *cause)
{
    return library_apply(library, message, cause);
}

static bool load(const char *text)
{
    library_destroy(library);
    library = library_create();
    const char *path = scratch_text("m.dat", text);
    assert_true(evertims_library_recognises(path));
    return material_file_read(path, (struct message_sink){apply}, &error);
}

TEST(diffusion_is_scattering_and_the_first_of_a_name_stays)
{
    assert_succeeds(load("\n" RAMP "0.5 Oak13% \n" RAMP "0.7 Oak13%\n" RAMP "0.2 Oak13%.001"));
    assert_near(library_resolve(library, "oak13%")->absorption[3], 0.3, 1e-12);
    assert_near(library_resolve(library, "oak13%")->scattering[9], 0.5, 0);
    assert_near(library_resolve(library, "oak13%.001")->scattering[0], 0.2, 0);
}

TEST(everts_own_library_has_a_heading_and_no_diffusion)
{
    assert_succeeds(load("31 63 125 250 500 1000 2000 4000 8000 16000\r\n" RAMP "ash\r\n"));
    assert_near(library_resolve(library, "ash")->absorption[9], 0.9, 1e-12);
    assert_near(library_resolve(library, "ash")->scattering[0], 0.1, 0);
}

TEST(frequencies_place_the_lists_that_follow_until_the_name_comes_again)
{
#define SHIFTED "/material/a/frequencies 63 125 250 500 1000 2000 4000 8000\n"
#define RISING "/material/a/absorption .1 .2 .3 .4 .5 .6 .7 .8\n"
    assert_succeeds(load(SHIFTED RISING));
    assert_near(library_resolve(library, "a")->absorption[BAND_1_KHZ], 0.5, 1e-12);
    assert_succeeds(load(SHIFTED "/material/name a\n" RISING));
    assert_near(library_resolve(library, "a")->absorption[BAND_1_KHZ], 0.4, 1e-12);
    assert_refused(load("/material/a/frequencies 125 250 250 500 1000 2000"), "must rise");
}

TEST(a_wrong_line_is_named_and_nothing_is_taken)
{
    assert_refused(load(RAMP "0 oak\n" RAMP "2 ash"), "m.dat:2: 2 is out of range");
    assert_null(library_find(library, "oak"));
    assert_refused(load(RAMP "0 oak\n0.1 0.2 ash"), "m.dat:2: ");
    assert_refused(load("/material/name a\n/order 3"), "m.dat:2: '/order 3'");
    assert_false(evertims_library_recognises(scratch_text("t.txt", "name\t125\t250\n1\t0\t0")));
}

TEST(a_room_file_is_polygons_in_millimetres)
{
    struct mesh *mesh = import_mesh(
        scratch_text("a.room", "1 2 .5 .5 .4  4  0 0 0  2000 0 0  2000 900 0  0 900 0  cork\n\n"
                               "2 0 0 0 0 170 3750 225 1200 r1\n"),
        &error);
    assert_non_null(mesh);
    assert_int_equal(mesh->triangles.count, 2);
    assert_string_equal(mesh->materials.items[0], "cork");
    assert_near(mesh->unit_m, 0.001, 0);
    shared_drop(mesh);
    assert_refused(import_mesh(scratch_text("b.room", "\n1 2 0 0 0 3 0 0 0 1 1"), &error),
                   "b.room:2: the line ends");
    assert_refused(import_mesh(scratch_text("c.room", "4 0 0 0 0 0 1 2 3"), &error), "no surfaces");
}

RUN_TESTS(cmocka_unit_test(diffusion_is_scattering_and_the_first_of_a_name_stays),
          cmocka_unit_test(everts_own_library_has_a_heading_and_no_diffusion),
          cmocka_unit_test(frequencies_place_the_lists_that_follow_until_the_name_comes_again),
          cmocka_unit_test(a_wrong_line_is_named_and_nothing_is_taken),
          cmocka_unit_test(a_room_file_is_polygons_in_millimetres))
