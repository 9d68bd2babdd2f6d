/* libFuzzer's way into the target that CAVEA_FUZZ_TARGET names. */
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>

#include "tests/fuzz/targets.h"

/* libFuzzer's own timeout goes by the clock, and so takes a busy machine for a hang. */
enum { HANG_CPU_S = 10 };

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void hang(int signal)
{
    (void)signal;
    abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static fuzz_target_fn *target;
    if (!target) {
        target = fuzz_target_named(getenv("CAVEA_FUZZ_TARGET"));
        signal(SIGVTALRM, hang);
    }
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value = {HANG_CPU_S}}, NULL);
    target(bytes, size);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, NULL);
    return 0;
}
