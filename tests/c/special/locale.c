/* A decimal comma changes nothing, and any bytes can name a file. The runner provides the locale. */
#include "../check.h"

#include <locale.h>

int main(void) {
    const char *const paths[] = {"with spaces .ckpt", "Zustand-\xc3\xbc\xe2\x82\xac.ckpt", "latin-\xfc\xff.ckpt"};
    rsimex_solver *plain = tank(1), *restarted;
    OK(rsimex_step(plain, STEP));

    CHECK(setlocale(LC_ALL, "de_DE.ISO-8859-1") && *localeconv()->decimal_point == ',');
    rsimex_solver *solver = tank(1);
    OK(rsimex_step(solver, STEP));
    REFUSED(rsimex_step(solver, -1.5), RSIMEX_ERROR_ARGUMENT, "-1.5");
    for (int n = 0; n < 3; n++) {
        OK(rsimex_checkpoint(solver, paths[n]));
        CHECK(access(paths[n], R_OK) == 0);
        OK(rsimex_restart(paths[n], &restarted));
        CHECK(fingerprint(restarted) == fingerprint(plain));
        rsimex_destroy(restarted);
    }
    rsimex_destroy(solver);
    rsimex_destroy(plain);
    return 0;
}
