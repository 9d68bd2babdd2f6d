#include "common/isolation.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/limits.h"
#include "tests/support/check.h"

enum { NUMBERS = 100000 };

static bool misbehave(const char *path, const char *how, FILE *answer, struct error *error)
{
    for (uint32_t k = 0; k < NUMBERS; k++)
        fwrite(&k, sizeof k, 1, answer);
    fwrite(path, strlen(path) + 1, 1, answer);
    struct rlimit cpu;
    getrlimit(RLIMIT_CPU, &cpu);
    size_t too_much = (size_t)(LIMIT_READER_MIB + 64) << 20;
    if (g_str_equal(how, "crash"))
        abort();
    if (g_str_equal(how, "hog") && mmap(NULL, too_much, PROT_READ | PROT_WRITE,
                                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == MAP_FAILED)
        abort();
    /* These two bring forward a limit that has been set, to save time. */
    if (g_str_equal(how, "spin") && cpu.rlim_cur == LIMIT_READER_S) {
        setrlimit(RLIMIT_CPU, &(struct rlimit){0, cpu.rlim_max});
        for (;;)
            getppid();
    }
    if (g_str_equal(how, "sleep") && ualarm(1000, 0))
        pause();
    return !g_str_equal(how, "refuse") || FAIL(error, "line 3 is wrong");
}

ISOLATED(misbehave)

TEST(a_long_answer_arrives_whole_and_cannot_be_overrun)
{
    struct isolated_answer answer;
    struct error error;
    assert_succeeds(isolation_read("misbehave", "a file", "", &answer, &error));
    assert_null(isolated_take(&answer, SIZE_MAX / 2, 4));
    const uint32_t *numbers = isolated_take(&answer, NUMBERS, sizeof *numbers);
    assert_non_null(numbers);
    for (uint32_t k = 0; k < NUMBERS; k++)
        assert_int_equal(numbers[k], k);
    assert_string_equal(isolated_take_text(&answer), "a file");
    assert_null(isolated_take_text(&answer));
    g_free(answer.bytes);
}

TEST(each_way_to_fail_is_an_error)
{
    const char *const cases[][2] = {{"refuse", "line 3 is wrong"},
                                    {"crash", "crashed (Aborted)"},
                                    {"hog", "the limit of 2048 MiB"},
                                    {"spin", "the limit of 5 s"},
                                    {"sleep", "the limit of 60 s"}};
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        struct isolated_answer answer;
        struct error error;
        assert_refused(isolation_read("misbehave", "a file", cases[k][0], &answer, &error),
                       cases[k][1]);
        g_free(answer.bytes);
    }
}

RUN_TESTS(cmocka_unit_test(a_long_answer_arrives_whole_and_cannot_be_overrun),
          cmocka_unit_test(each_way_to_fail_is_an_error))
