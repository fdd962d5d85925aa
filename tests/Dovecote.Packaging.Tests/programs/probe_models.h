/* The models and replicas of probe.c. */

static int himmelblau(void *largest_batch, int count, const double *p, double *out) {
    if (largest_batch && count > *(int *)largest_batch) *(int *)largest_batch = count;
    for (int i = 0; i < count; i++, p += 2) {
        double a = p[0] * p[0] + p[1] - 11, b = p[0] + p[1] * p[1] - 7;
        out[i] = 0.8986793762 - a * a - b * b;
    }
    return 0;
}

static int slopes(void *user, int count, const double *p, double *values, double *gradients) {
    for (int i = 0; i < 2 * count; i += 2) {
        double a = p[i] * p[i] + p[i + 1] - 11, b = p[i] + p[i + 1] * p[i + 1] - 7;
        gradients[i] = -4 * a * p[i] - 2 * b;
        gradients[i + 1] = -2 * a - 4 * b * p[i + 1];
    }
    return himmelblau(user, count, p, values);
}

static int stretch(void *user, int count, const double *u, double *x) {
    for (int i = 0; i < 2 * count; i++) x[i] = 10 * u[i] - 5;
    return 0;
}

static int square(void *user, int count, const double *x, double *out) {
    for (int i = 0; i < count; i++) out[i] = fabs(x[2 * i]) < 5 && fabs(x[2 * i + 1]) < 5 ? -4.605170185988092 : -INFINITY;
    return 0;
}

static int sample_square(void *user, uint64_t seed, double *x) {
    x[0] = (seed & 0x3fffffff) / 107374182.4 - 5;
    x[1] = (seed >> 33) / 107374182.4 - 5;
    return 0;
}

static int die(void *user, int index, int count, const double *p, double *x) {
    for (int i = 0; i < count; i++) x[i] = ceil(6 * p[i]);
    return index == 1 ? 0 : 1;
}

/* The twin of ModelOf in CApiTests.cs. */
static dovecote_model_spec model_of(const char *form) {
    static const char *priors[] = {"student_t(3, 1, 2) T[-5, ]", "gamma(2.5, 1)"};
    dovecote_model_spec spec = {.size = sizeof spec, .dimension = 2, .log_likelihood = himmelblau};
    if (!strcmp(form, "priors")) spec.priors = priors;
    if (!strcmp(form, "gradient")) spec.priors = priors, spec.gradient = slopes;
    if (!strcmp(form, "transform")) spec.prior_transform = stretch;
    if (!strcmp(form, "log_prior")) spec.log_prior = square, spec.sample_prior = sample_square;
    if (!strcmp(form, "density")) spec.log_likelihood = NULL, spec.log_density = himmelblau;
    return spec;
}

/* Replicas of a uniform x on (0, 1) with the log-likelihood -SLOPE x. Every move is an exact draw. */
#define SLOPE 20.0
#define STATE (*(double *)replica)

static int replicas_alive;

static double uniform(uint64_t seed) { return ldexp((seed >> 11) + 0.5, -52); }

static int ramp_create(void *user, int index, uint64_t seed, void **made) {
    void *replica = *made = malloc(sizeof(double));
    STATE = uniform(seed);
    replicas_alive++;
    return 0;
}

static void ramp_destroy(void *replica) { free(replica), replicas_alive--; }

static int ramp_density(void *replica, double beta, double *out) { return *out = -beta * SLOPE * STATE, 0; }

static int ramp_explore(void *replica, double beta, uint64_t seed) {
    STATE = beta == 0 ? uniform(seed) : -log1p(uniform(seed) * expm1(-beta * SLOPE)) / (beta * SLOPE);
    return 0;
}

static int ramp_above(void *replica, double threshold, uint64_t seed) {
    STATE = uniform(seed) * fmin(1, -threshold / SLOPE);
    return 0;
}

static int ramp_draw(void *replica, double *values) { return *values = STATE, 0; }

static int ramp_save(void *replica, const void **bytes, size_t *length) { return *bytes = replica, *length = sizeof STATE, 0; }

static int ramp_load(void *replica, const void *bytes, size_t length) { return memcpy(replica, bytes, length), 0; }

static dovecote_replica_spec ramp_replicas(void) {
    static const char *names[] = {"x"};
    return (dovecote_replica_spec){
        .size = sizeof(dovecote_replica_spec), .names = names, .name_count = 1,
        .create = ramp_create, .destroy = ramp_destroy, .log_density = ramp_density, .explore = ramp_explore,
        .draw = ramp_draw, .save = ramp_save, .load = ramp_load, .explore_above = ramp_above,
    };
}
