#include "common/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <unistd.h>

enum { MOST_PATHS = 256 };

static _Atomic(const char *) paths[MOST_PATHS];

static void remove_all_and_end(int number)
{
    for (int k = 0; k < MOST_PATHS; k++) {
        const char *path = paths[k];
        if (path)
            unlink(path);
    }
    signal(number, SIG_DFL);
    raise(number);
}

/* A program that catches a signal tidies up by itself. */
static void take_fatal_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXFSZ};
    for (size_t k = 0; k < G_N_ELEMENTS(numbers); k++) {
        struct sigaction former;
        if (sigaction(numbers[k], NULL, &former) == 0 && former.sa_handler == SIG_DFL)
            signal(numbers[k], numbers[k] == SIGXFSZ ? SIG_IGN : remove_all_and_end);
    }
}

static bool replace(const char *former, const char *path)
{
    for (int k = 0; k < MOST_PATHS; k++) {
        if (atomic_compare_exchange_strong(&paths[k], &(const char *){former}, path))
            return true;
    }
    return false;
}

/* It is listed first, so that the file never exists unlisted. */
int temporary_create(char *pattern, int mode)
{
    take_fatal_signals();
    if (!replace(NULL, pattern)) {
        errno = EMFILE;
        return -1;
    }
    int descriptor = g_mkstemp_full(pattern, O_RDWR | O_CLOEXEC, mode);
    if (descriptor < 0)
        temporary_forget(pattern);
    return descriptor;
}

void temporary_forget(const char *path)
{
    if (path)
        replace(path, NULL);
}
