#include "common/isolation.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/array.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/stop.h"

#define FLAG "--isolated-reader"
#define ADVICE "the file is likely damaged, so export it again"

enum { WORD_FLAG = 1, WORD_READER, WORD_PATH, WORD_DETAIL, WORDS };
enum { ANSWER_DESCRIPTOR = 3, READ_BYTES = 1 << 16 };

/* With this status, the answer ends in a struct error. */
enum { EXIT_REFUSED = 3 };

/* The clock only catches a reader that sleeps, and must spare one on a busy machine. */
enum { CLOCK_TO_CPU = 12 };

struct allowance {
    unsigned cpu_s;
    rlim_t bytes;
};

static struct allowance allowance_for(const char *path)
{
    struct stat status;
    rlim_t mib = stat(path, &status) == 0 ? MIN((rlim_t)status.st_size >> 20, 1 << 20) : 0;
    return (struct allowance){LIMIT_READER_S + mib,
                              (LIMIT_READER_MIB + LIMIT_READER_MIB_A_MIB * mib) << 20};
}

static void lower_limit(int resource, rlim_t most)
{
    struct rlimit limit;
    getrlimit(resource, &limit);
    limit.rlim_cur = MIN(limit.rlim_cur, most);
    setrlimit(resource, &limit);
}

/* A sanitizer has mapped terabytes before we begin. */
static rlim_t mapped_data_bytes(void)
{
    g_autofree char *status = NULL;
    const char *line = g_file_get_contents("/proc/self/status", &status, NULL, NULL)
                           ? strstr(status, "VmData:")
                           : NULL;
    return line ? g_ascii_strtoull(line + strlen("VmData:"), NULL, 10) << 10 : 0;
}

void isolation_serve(const char *name, isolated_read_fn *read, int argc, char **argv)
{
    if (argc != WORDS || !g_str_equal(argv[WORD_FLAG], FLAG) ||
        !g_str_equal(argv[WORD_READER], name))
        return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    struct allowance allowance = allowance_for(argv[WORD_PATH]);
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_CPU, allowance.cpu_s);
    lower_limit(RLIMIT_DATA, mapped_data_bytes() + allowance.bytes);
    alarm(CLOCK_TO_CPU * allowance.cpu_s);
    g_set_prgname(argv[0]);
    log_hush_libraries(true);
    FILE *answer = fdopen(ANSWER_DESCRIPTOR, "w");
    if (!answer)
        _exit(EXIT_USAGE);
    struct error error = {""};
    bool is_read = read(argv[WORD_PATH], argv[WORD_DETAIL], answer, &error);
    if (!is_read)
        fwrite(&error, sizeof error, 1, answer);
    _exit(ferror(answer) || fclose(answer) ? EXIT_FAILURE : is_read ? EXIT_SUCCESS : EXIT_REFUSED);
}

/* Returns 0, or why it failed. */
static int start(char *const *words, int answer_descriptor, pid_t *pid)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, answer_descriptor, ANSWER_DESCRIPTOR);
    posix_spawn_file_actions_addclosefrom_np(&files, ANSWER_DESCRIPTOR + 1);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    sigset_t all, none;
    sigfillset(&all);
    sigemptyset(&none);
    posix_spawnattr_t signals;
    posix_spawnattr_init(&signals);
    posix_spawnattr_setsigdefault(&signals, &all);
    posix_spawnattr_setsigmask(&signals, &none);
    posix_spawnattr_setflags(&signals, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);
    /* This name holds even when an upgrade has replaced the program's file. */
    int cause = posix_spawn(pid, "/proc/self/exe", &files, &signals, words, environ);
    posix_spawnattr_destroy(&signals);
    posix_spawn_file_actions_destroy(&files);
    return cause;
}

/* False when it gave up before the end. */
static bool collect(int descriptor, size_t most_bytes, struct isolated_answer *answer)
{
    ARRAY(uint8_t) bytes = {0};
    bool has_ended = false;
    while (!has_ended && !stop_requested() && bytes.count <= most_bytes) {
        struct pollfd watched[] = {{descriptor, POLLIN}, {stop_descriptor(), POLLIN}};
        if (poll(watched, G_N_ELEMENTS(watched), -1) <= 0 || !watched[0].revents)
            continue;
        array_reserve(bytes, bytes.count + READ_BYTES);
        ssize_t size = read(descriptor, bytes.items + bytes.count, READ_BYTES);
        bytes.count += MAX(size, 0);
        has_ended = size == 0 || (size < 0 && errno != EINTR);
    }
    *answer = (struct isolated_answer){bytes.items, bytes.count};
    return has_ended;
}

static bool judge(int status, struct allowance allowance, const struct isolated_answer *answer,
                  struct error *error)
{
    int exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
    int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    if (exit_status == EXIT_SUCCESS)
        return true;
    if (exit_status == EXIT_REFUSED && answer->size >= sizeof *error)
        return FAIL(error, "%.*s", (int)sizeof *error - 1,
                    (const char *)answer->bytes + answer->size - sizeof *error);
    if (stop_requested())
        return FAIL(error, "the reading was interrupted");
    if (signal == SIGXCPU || signal == SIGALRM)
        return FAIL(error, "its reader did not finish within the limit of %u s; " ADVICE,
                    allowance.cpu_s * (signal == SIGALRM ? CLOCK_TO_CPU : 1));
    return FAIL(error, "its reader crashed (%s), or needed more than the limit of %zu MiB; " ADVICE,
                signal ? g_strsignal(signal) : "it gave up", (size_t)(allowance.bytes >> 20));
}

bool isolation_read(const char *name, const char *path, const char *detail,
                    struct isolated_answer *answer, struct error *error)
{
    *answer = (struct isolated_answer){0};
    const char *words[WORDS + 1] = {g_get_prgname() ? g_get_prgname() : "cavea", FLAG, name, path,
                                    detail};
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return FAIL(error, "cannot start its reader: %s", g_strerror(errno));
    pid_t pid;
    int cause = start((char *const *)words, ends[1], &pid), status = -1;
    close(ends[1]);
    struct allowance allowance = allowance_for(path);
    if (!cause && !collect(ends[0], allowance.bytes, answer))
        kill(pid, SIGKILL);
    close(ends[0]);
    if (cause)
        return FAIL(error, "cannot start its reader: %s", g_strerror(cause));
    while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
        continue;
    return judge(status, allowance, answer, error);
}

const void *isolated_take(struct isolated_answer *answer, size_t count, size_t item_bytes)
{
    if (count > (answer->size - answer->taken) / item_bytes)
        return NULL;
    answer->taken += count * item_bytes;
    return answer->bytes + answer->taken - count * item_bytes;
}

const char *isolated_take_text(struct isolated_answer *answer)
{
    size_t left = answer->size - answer->taken;
    return isolated_take(answer, strnlen((const char *)answer->bytes + answer->taken, left) + 1, 1);
}
