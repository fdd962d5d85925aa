// Newton's law of cooling as an ODE, with either of Stan's main solvers. The data is simulated, with rate 0.5.
//
//   dovecote mcmc examples/stan/cooling.stan --data examples/stan/cooling.json
functions {
  vector slope(real t, vector excess, real rate) {
    return -rate * excess;
  }
}
data {
  int<lower=1> N;
  array[N] real<lower=0> times;
  vector[N] measured;
  real start;
  real<lower=0> noise;
  int<lower=0, upper=1> stiff;
}
parameters {
  real<lower=0, upper=5> rate;
}
model {
  array[N] vector[1] excess = stiff ? ode_bdf_tol(slope, [start]', 0, times, 1e-7, 1e-7, 10000, rate)
                                    : ode_rk45(slope, [start]', 0, times, rate);
  rate ~ uniform(0, 5);
  measured ~ normal(excess[ : , 1], noise);
}
