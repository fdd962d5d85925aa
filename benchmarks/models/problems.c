/* Reference problems on the unit cube; choose one with -DEGGBOX, -DGAUSSIAN, -DSHELL or -DROSENBROCK. */
#include <math.h>

#include "dovecote_model.h"

static double square(double x) { return x * x; }

#if defined(EGGBOX)
enum { dimension = 10 };
static double log_likelihood(const double *u) {
    double product = 1;
    for (int i = 0; i < dimension; i++) product *= cos(5 * M_PI * u[i]);
    return -pow(2 + product, 5);
}
#elif defined(GAUSSIAN)
enum { dimension = 10 };
static double log_likelihood(const double *u) {
    double sum = 0;
    for (int i = 0; i < dimension; i++) sum += square(10 * u[i] - 5);
    return dimension * log(10 / sqrt(2 * M_PI)) - sum / 2;
}
#elif defined(SHELL)
enum { dimension = 5 };
static double log_likelihood(const double *u) {
    double sum = 0;
    for (int i = 0; i < dimension; i++) sum += square(u[i]);
    return -square((sqrt(sum) - 0.25) * 100) / 2 - log(0.01 * sqrt(2 * M_PI));
}
#elif defined(ROSENBROCK)
enum { dimension = 4 };
static double log_likelihood(const double *u) {
    double sum = 5.687198;
    for (int i = 0; i + 1 < dimension; i++) {
        double x = 10 * u[i] - 5, next = 10 * u[i + 1] - 5;
        sum -= 100 * square(next - x * x) + square(1 - x);
    }
    return sum;
}
#endif

int dovecote_dimension(void *model) { return dimension; }

int dovecote_thread_safe(void) { return 1; }

int dovecote_log_likelihood(void *model, const double *u, double *out) {
    *out = log_likelihood(u);
    return 0;
}
