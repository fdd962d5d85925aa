/* A straight line through three points with unit noise, behind an interface that is not Dovecote's. log Z = -5.1243. */
#include <stddef.h>

#ifndef STEEPEST
#define STEEPEST 1e300
#endif

const char names[] = "intercept;slope";
const char priors[] = "normal(0, 1);normal(0, 1)";
const char derived_names[] = "at_two";

static const double t[] = {-1, 0, 1}, y[] = {-0.5, 1, 2.5};

const char *evaluate(int count, const double *x, double *values, double *gradients) {
    for (int n = 0; n < count; n++, x += 2) {
        if (x[1] > STEEPEST) return "the line is too steep";
        double value = 0, by_intercept = 0, by_slope = 0;
        for (int i = 0; i < 3; i++) {
            double residual = y[i] - x[0] - x[1] * t[i];
            value -= 0.5 * residual * residual + 0.9189385332046727;
            by_intercept += residual;
            by_slope += residual * t[i];
        }
        values[n] = value;
        if (gradients) gradients[2 * n] = by_intercept, gradients[2 * n + 1] = by_slope;
    }
    return NULL;
}

void derive(const double *x, double *derived) { derived[0] = x[0] + 2 * x[1]; }
