// Syntax that Stan 2.32 lacks, and a solver with a loose tolerance.
functions {
  vector swing(real t, vector state, real rate) {
    return [state[2], -square(rate) * state[1]]';
  }
}
data {
  array[12] real times;
  vector[12] y;
}
parameters {
  sum_to_zero_vector[3] contrast;
  tuple(real<lower=0>, real) pair;
  real raw;
}
transformed parameters {
  real noise = exp(raw);
  jacobian += raw;
}
model {
  contrast ~ normal(0, 1);
  pair.1 ~ lognormal(0, 0.3);
  pair.2 ~ normal(0, 1);
  noise ~ exponential(2);
  array[12] vector[2] path = ode_rk45_tol(swing, [1, 0]', 0, times, 0.003, 0.003, 10000, pair.1);
  y ~ normal(to_vector(path[ : , 1]), noise);
}
generated quantities {
  complex_vector[2] roots = [to_complex(1, raw), to_complex(2, -raw)]';
  array[2] tuple(real, vector[3]) nest = {(raw, contrast), (-raw, -contrast)};
}
