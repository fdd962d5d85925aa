/* The rate of a decay from `count` events in a time `exposure`: data, a prior, a gradient and a derived quantity.
 *
 *   cc -O2 -shared -fPIC -I bridges/c examples/c/decay.c -o decay.so -lm
 *   ./dovecote pt decay.so --data examples/c/decay.json
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dovecote_model.h"

typedef struct {
    double count, exposure;
} Decay;

static _Thread_local const char *last_error;

/* Enough for two numbers. Use a JSON library for more. */
static int read_number(const char *json, const char *quoted_name, double *value) {
    const char *found = strstr(json, quoted_name);
    return found && sscanf(found + strlen(quoted_name), " : %lf", value) == 1;
}

int dovecote_create(const char *json, void **model) {
    Decay data;
    if (!read_number(json, "\"count\"", &data.count) || !read_number(json, "\"exposure\"", &data.exposure)) {
        last_error = "the data must hold the numbers count and exposure";
        return 1;
    }
    if (!(*model = malloc(sizeof data))) {
        last_error = "out of memory";
        return 1;
    }
    memcpy(*model, &data, sizeof data);
    return 0;
}

void dovecote_destroy(void *model) { free(model); }

const char *dovecote_error(void *model) { return last_error; }

int dovecote_thread_safe(void) { return 1; }

int dovecote_dimension(void *model) { return 1; }

const char *dovecote_names(void *model) { return "rate"; }

const char *dovecote_priors(void *model) { return "exponential(1)"; }

int dovecote_log_likelihood(void *model, const double *x, double *out) {
    const Decay *data = model;
    double expected = x[0] * data->exposure;
    *out = data->count * log(expected) - expected - lgamma(data->count + 1);
    return 0;
}

int dovecote_log_likelihood_gradient(void *model, const double *x, double *out, double *gradient) {
    const Decay *data = model;
    gradient[0] = data->count / x[0] - data->exposure;
    return dovecote_log_likelihood(model, x, out);
}

const char *dovecote_derived_names(void *model) { return "half_life"; }

int dovecote_derived(void *model, const double *x, double *out) {
    out[0] = log(2) / x[0];
    return 0;
}
