/* Takes any data, and does nothing with it. */
#include "dovecote_model.h"

int dovecote_create(const char *json, void **model) { return json[0] != '{'; }

int dovecote_dimension(void *model) { return 1; }

int dovecote_log_likelihood(void *model, const double *u, double *out) {
    *out = -u[0];
    return 0;
}
