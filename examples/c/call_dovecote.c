/* Calls Dovecote from C, on Himmelblau's likelihood, which has four modes. log Z = -4.605.
 *
 *   scripts/build-library
 *   cc -O2 -ffp-contract=off -I bridges/c examples/c/call_dovecote.c -L artifacts/native -ldovecote -o himmelblau
 *   LD_LIBRARY_PATH=artifacts/native ./himmelblau
 */
#include <stdio.h>
#include <stdlib.h>

#include "dovecote.h"

static int log_likelihood(void *user, int count, const double *p, double *out) {
    double a = p[0] * p[0] + p[1] - 11, b = p[0] + p[1] * p[1] - 7;
    *out = 0.8986793762 - a * a - b * b;
    return 0;
}

static void check(int status) {
    if (status != DOVECOTE_OK) {
        fprintf(stderr, "%s\n", dovecote_last_error());
        exit(status);
    }
}

int main(void) {
    dovecote_model_spec spec = {
        .size = sizeof spec,
        .dimension = 2,
        .flags = DOVECOTE_THREAD_SAFE,
        .log_likelihood = log_likelihood,
        .names = (const char *[]){"x", "y"},
        .priors = (const char *[]){"uniform(-5, 5)", "uniform(-5, 5)"},
    };
    dovecote_target *model;
    dovecote_options *options;
    dovecote_result *run;
    check(dovecote_target_from_model(&spec, &model));
    check(dovecote_options_create(&options));
    check(dovecote_options_set(options, "threads", "2"));
    check(dovecote_pt(model, options, &run));

    double value, error;
    const char *digest;
    check(dovecote_result_marginal_likelihood(run, &value, &error));
    check(dovecote_result_digest(run, &digest));
    printf("log marginal likelihood = %.4f +- %.4f\ndigest = %s\n", value, error, digest);

    dovecote_result_free(run);
    dovecote_options_free(options);
    dovecote_target_free(model);
    return 0;
}
