#include "common/realtime.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/options.h"

#define DEMOTED_S 10.0

/* Both are below the kernel's interrupt threads. */
enum { AUDIO_PRIORITY = 20, INTAKE_PRIORITY = 1 };

/* For a thread that has no real-time priority, where this much is allowed. */
enum { NICENESS = -15 };

enum { LONGEST_RUN_US = 500000 };

static atomic_int threads[REALTIME_ROLES];
static atomic_int raised_thread;
static atomic_bool has_overrun;

static struct {
    enum realtime_wish wish;
    enum realtime_role role;
    bool is_locked, has_advised;
    int tried_thread;
    double again_s;
} state = {REALTIME_OFF};

enum realtime_wish realtime_parse(const char *word)
{
    static const char *const words[] = {"ask", "quiet", "off"};
    for (size_t k = 0; word && k < G_N_ELEMENTS(words); k++) {
        if (g_str_equal(word, words[k]))
            return (enum realtime_wish)k;
    }
    if (word)
        options_refuse("--realtime takes " REALTIME_ARGUMENT ", not '%.40s'", word);
    return REALTIME_ASK;
}

void realtime_take_role(enum realtime_role role)
{
    threads[role] = gettid();
}

/* In a handler, as the main thread may get no processor while the other one spins. */
static void demote(int number)
{
    (void)number;
    int kept = errno, thread = atomic_exchange(&raised_thread, 0);
    /* NOLINTNEXTLINE(bugprone-signal-handler): a bare system call */
    if (thread && sched_setscheduler(thread, SCHED_OTHER | SCHED_RESET_ON_FORK,
                                     &(struct sched_param){0}) == 0)
        has_overrun = true;
    if (thread)
        setpriority(PRIO_PROCESS, (id_t)thread, 0);
    errno = kept;
}

/* Asks the kernel, as a capability may count for nothing in a container. */
static bool may_lock_without_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_MEMLOCK, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return limit.rlim_cur == RLIM_INFINITY;
    size_t bytes = limit.rlim_cur + (1 << 20);
    void *probe = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (probe == MAP_FAILED)
        return false;
    bool may = mlock2(probe, bytes, MLOCK_ONFAULT) == 0;
    munmap(probe, bytes);
    return may;
}

/* Only pages in use are locked. Under a limit, locking what is to come would make allocations
 * fail; and a modeler's may be gigabytes. */
void realtime_begin(enum realtime_wish wish, enum realtime_role role)
{
    state.wish = wish;
    state.role = role;
    if (wish == REALTIME_OFF)
        return;
    bool future_too = role == REALTIME_AUDIO && may_lock_without_limit();
    state.is_locked = mlockall(MCL_CURRENT | MCL_ONFAULT | (future_too ? MCL_FUTURE : 0)) == 0;
    sigaction(SIGXCPU, &(struct sigaction){.sa_handler = demote, .sa_flags = SA_RESTART}, NULL);
}

static bool has_priority(int thread)
{
    int policy = thread ? sched_getscheduler(thread) & ~SCHED_RESET_ON_FORK : SCHED_OTHER;
    return policy == SCHED_FIFO || policy == SCHED_RR;
}

/* One that a sound server has raised is left as it is. */
static bool raise_thread(int thread)
{
    if (has_priority(thread))
        return true;
    setpriority(PRIO_PROCESS, (id_t)thread, NICENESS);
    struct rlimit run, allowed;
    if (getrlimit(RLIMIT_RTTIME, &run) != 0 || getrlimit(RLIMIT_RTPRIO, &allowed) != 0)
        return false;
    run.rlim_cur = MIN(LONGEST_RUN_US, run.rlim_max / 2);
    rlim_t wanted = state.role == REALTIME_AUDIO ? AUDIO_PRIORITY : INTAKE_PRIORITY;
    struct sched_param priority = {
        (int)(allowed.rlim_cur ? MIN(wanted, allowed.rlim_cur) : wanted)};
    raised_thread = thread;
    return setrlimit(RLIMIT_RTTIME, &run) == 0 &&
           sched_setscheduler(thread, SCHED_FIFO | SCHED_RESET_ON_FORK, &priority) == 0;
}

static void advise(bool is_raised)
{
    if (state.wish == REALTIME_ASK && !state.has_advised && !(is_raised && state.is_locked))
        log_note("%s refused, which matters on a busy machine. To allow both, put '@audio - rtprio "
                 "95' and '@audio - memlock unlimited' in /etc/security/limits.d/audio.conf, join "
                 "the group audio, and log in again; --realtime quiet hides this",
                 is_raised         ? "locked memory was"
                 : state.is_locked ? "real-time priority was"
                                   : "real-time priority and locked memory were");
    state.has_advised = true;
}

void realtime_keep(void)
{
    if (atomic_exchange(&has_overrun, false)) {
        log_bounded("overloaded, so real-time priority is given up for %g s", DEMOTED_S);
        state.tried_thread = 0;
        state.again_s = clock_now_s() + DEMOTED_S;
    }
    int thread = threads[state.role];
    if (state.wish == REALTIME_OFF || !thread || thread == state.tried_thread ||
        clock_now_s() < state.again_s)
        return;
    state.tried_thread = thread;
    /* Once a thread has ended, its number may go to another program. */
    if (tgkill(getpid(), thread, 0) == 0)
        advise(raise_thread(thread));
}

struct realtime_status realtime_status(void)
{
    return (struct realtime_status){has_priority(threads[state.role]), state.is_locked};
}
