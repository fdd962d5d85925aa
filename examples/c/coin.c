/* 50,000 heads in 100,000 flips of a coin whose bias is the product of two uniform parameters. log Z = -11.879.
 *
 *   cc -O2 -shared -fPIC -ffp-contract=off -I bridges/c examples/c/coin.c -o coin.so -lm
 *   ./dovecote pt coin.so
 */
#include <math.h>

#include "dovecote_model.h"

static const double heads = 50000, tails = 50000;
static const double log_binomial_coefficient = 69308.7357994094;

int dovecote_dimension(void *model) { return 2; }

const char *dovecote_names(void *model) { return "p1, p2"; }

int dovecote_thread_safe(void) { return 1; }

int dovecote_log_likelihood(void *model, const double *x, double *out) {
    double p = x[0] * x[1];
    *out = log_binomial_coefficient + heads * log(p) + tails * log(1 - p);
    return 0;
}
