/* Behaves as a library from BridgeStan's own Makefile does: one status for every error, and no threads.
 * Its one parameter is a standard normal that rejects below 0, and has a bad index above 1e6. */
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

const int bs_major_version = 2;

static int fail(char **message, const char *text) {
    *message = strdup(text);
    return -1;
}

void *bs_model_construct(const char *data, unsigned seed, char **message) { return malloc(1); }
void bs_model_destruct(void *model) { free(model); }
void bs_free_error_msg(char *message) { free(message); }
const char *bs_model_info(void *model) { return "Stan C++ Defines:\n\tSTAN_THREADS=false\n"; }
const char *bs_param_names(void *model, bool transformed, bool generated) { return "x"; }
int bs_param_unc_num(void *model) { return 1; }
void *bs_rng_construct(unsigned seed, char **message) { return malloc(1); }
void bs_rng_destruct(void *random) { free(random); }

int bs_param_unconstrain(void *model, const double *x, double *y, char **message) {
    *y = *x;
    return 0;
}

int bs_param_constrain(void *model, bool transformed, bool generated, const double *y, double *x, void *random,
                       char **message) {
    return bs_param_unconstrain(model, y, x, message);
}

int bs_log_density(void *model, bool propto, bool jacobian, const double *y, double *value, char **message) {
    if (*y < 0) return fail(message, "log_density() failed with exception: Exception: negative (in 'm.stan', line 3)\n");
    if (*y > 1e6) {
        return fail(message, "log_density() failed with exception: Exception: vector[uni] indexing: accessing element "
                             "out of range. index 3 out of range (in 'm.stan', line 4)\n");
    }
    *value = -*y * *y / 2 - (propto ? 0 : 0.918938533204673);
    return 0;
}

int bs_log_density_gradient(void *model, bool propto, bool jacobian, const double *y, double *value, double *slope,
                            char **message) {
    *slope = -*y;
    return bs_log_density(model, propto, jacobian, y, value, message);
}
