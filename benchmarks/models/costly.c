/* A Gaussian in four dimensions whose cost is set by -DWORK, the length of a chain of dependent operations. */
#include "dovecote_model.h"

int dovecote_dimension(void *model) { return 4; }

int dovecote_thread_safe(void) { return 1; }

int dovecote_log_likelihood(void *model, const double *u, double *out) {
    double sum = 0, idle = u[0];
    for (int i = 0; i < 4; i++) sum += (u[i] - 0.5) * (u[i] - 0.5);
    for (long i = 0; i < WORK; i++) idle = 0.5 * idle + 0.25;
    *out = -200 * sum - (idle > 2);
    return 0;
}
