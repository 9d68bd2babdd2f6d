#include "common/text.h"

#include "common/limits.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static struct error error;

static bool join(void *joined, char *line, size_t number, struct error *cause)
{
    g_string_append_printf(joined, "%zu:%s|", number, line);
    return strcmp(line, "bad") != 0 || FAIL(cause, "a bad line");
}

static bool read_lines(const char *path)
{
    g_autoptr(GString) joined = g_string_new("");
    return text_read_lines(path, join, joined, &error);
}

static void assert_lines(const char *path, const char *wanted)
{
    g_autoptr(GString) joined = g_string_new("");
    assert_succeeds(text_read_lines(path, join, joined, &error));
    assert_string_equal(joined->str, wanted);
}

TEST(every_line_ending_counts_once)
{
    assert_lines(scratch_text("t", "a\nb\r\nc\rd\r\n\r\ne"), "1:a|2:b|3:c|4:d|5:|6:e|");
    assert_lines(scratch_text("t", ""), "");
}

TEST(every_encoding_gives_the_same_text)
{
    const char *plain = "b\u00e9ton\r\nbois", *marked = "\ufeffb\u00e9ton\r\nbois";
    const char *forms[][2] = {
        {"UTF-8", plain},     {"UTF-8", marked},    {"UTF-16LE", plain},
        {"UTF-16LE", marked}, {"UTF-16BE", plain},  {"UTF-16BE", marked},
        {"UTF-32LE", marked}, {"UTF-32BE", marked}, {"WINDOWS-1252", plain},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(forms); k++) {
        gsize size;
        g_autofree char *bytes =
            g_convert(forms[k][1], -1, forms[k][0], "UTF-8", NULL, &size, NULL);
        assert_lines(scratch_bytes("t", bytes, size), "1:b\u00e9ton|2:bois|");
    }
}

TEST(a_word_processors_signs_become_plain)
{
    assert_lines(scratch_text("t", "\u201ca\u201d\u00a0\u22121"), "1:\"a\" -1|");
}

TEST(errors_name_the_file_and_line)
{
    assert_refused(read_lines(scratch_text("notes.txt", "good\n\nbad\n")),
                   "notes.txt:3: a bad line");
    assert_refused(read_lines(scratch_bytes("t", "RIFF\0\0\1\2", 8)), "not a text file");
    assert_refused(read_lines(scratch_path("absent.txt")), "absent.txt");
    assert_refused(read_lines(scratch_path("")), "not a regular file");
    g_autofree char *endless = g_strnfill(LIMIT_LINE_BYTES + 1, 'x');
    assert_refused(read_lines(scratch_text("t", endless)), ":1: the line is longer");
}

TEST(numbers_take_a_point_or_a_comma)
{
    const struct {
        const char *word;
        double value;
    } cases[] = {{"1.5", 1.5},    {"-1,5", -1.5},   {"+.5", 0.5},
                 {"2E-3", 0.002}, {"0,125", 0.125}, {"7.", 7}};
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        double value;
        assert_succeeds(text_parse_number(cases[k].word, false, &value, &error));
        assert_near(value, cases[k].value, 0);
    }
}

TEST(what_is_not_one_finite_number_is_refused)
{
    const char *words[] = {"", "nan", "inf", "1e999", "0x10", "1,2,3", "1,", "3m", "-", "1 2"};
    double value;
    for (size_t k = 0; k < G_N_ELEMENTS(words); k++)
        assert_refused(text_parse_number(words[k], true, &value, &error), "not a number");
    assert_refused(text_parse_number("1,250", false, &value, &error), "1.250 or 1250");
}

TEST(edit_distance_counts_a_swap_once_and_case_never)
{
    assert_int_equal(text_edit_distance("kitten", "sitting", 3), 3);
    assert_int_equal(text_edit_distance("kitten", "sitting", 1), 2);
    assert_int_equal(text_edit_distance("Source", "soucre", 1), 1);
    assert_int_equal(text_edit_distance("", "abc", 9), 3);
}

TEST(errors_hold_no_control_characters)
{
    error_write(&error, "%s", "a\033[2J\xff\n");
    assert_string_equal(error.text, "a?[2J??");
}

RUN_TESTS(cmocka_unit_test(every_line_ending_counts_once),
          cmocka_unit_test(every_encoding_gives_the_same_text),
          cmocka_unit_test(a_word_processors_signs_become_plain),
          cmocka_unit_test(errors_name_the_file_and_line),
          cmocka_unit_test(numbers_take_a_point_or_a_comma),
          cmocka_unit_test(what_is_not_one_finite_number_is_refused),
          cmocka_unit_test(edit_distance_counts_a_swap_once_and_case_never),
          cmocka_unit_test(errors_hold_no_control_characters))
