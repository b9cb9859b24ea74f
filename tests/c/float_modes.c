/* The host's traps, rounding and flushing change no bit of a result, and come back as they were. */
#include "check.h"

#include <fenv.h>
#include <math.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

static int32_t expects_upward(void *user, double time, double done) {
    volatile double one = 1, tiny = 1e-30;
    (void)time, (void)done;
    *(int *)user = one + tiny > one;
    return 0;
}

static uint64_t run(int64_t threads) {
    fenv_t before, after;
    feclearexcept(FE_ALL_EXCEPT);
    fegetenv(&before);
    rsimex_solver *solver = tank(threads), *restarted;
    REFUSED(fill_tank(solver, NAN), RSIMEX_ERROR_INADMISSIBLE, "NaN");
    REFUSED(rsimex_step(solver, NAN), RSIMEX_ERROR_ARGUMENT, "NaN");
    OK(rsimex_step(solver, 0.02));
    OK(rsimex_checkpoint(solver, "modes.ckpt"));
    OK(rsimex_restart("modes.ckpt", &restarted));
    OK(rsimex_step(restarted, STEP));
    const uint64_t print = fingerprint(restarted);
    rsimex_destroy(solver);
    rsimex_destroy(restarted);
    fegetenv(&after);
    CHECK(memcmp(&before, &after, sizeof before) == 0);
    return print;
}

int main(void) {
    const uint64_t expected = run(1);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW);
    CHECK(run(1) == expected && run(2) == expected);
    fesetround(FE_UPWARD);
    CHECK(run(1) == expected && run(2) == expected);
#ifdef __x86_64__
    _mm_setcsr(_mm_getcsr() | 0x8040); /* Flush denormal results and inputs to zero. */
#elif defined __aarch64__
    __asm__ volatile("mrs x9, fpcr; orr x9, x9, #0x1000000; msr fpcr, x9" ::: "x9"); /* The same. */
#endif
    CHECK(run(1) == expected && run(3) == expected);

    /* A callback has the host's modes, and the flag that it raises is the host's too. */
    rsimex_solver *solver = tank(2);
    int rounds_upward = 0;
    OK(rsimex_set_progress_callback(solver, expects_upward, &rounds_upward));
    feclearexcept(FE_ALL_EXCEPT);
    OK(rsimex_step(solver, STEP));
    CHECK(rounds_upward && fetestexcept(FE_ALL_EXCEPT) == FE_INEXACT);
    rsimex_destroy(solver);
    return 0;
}
