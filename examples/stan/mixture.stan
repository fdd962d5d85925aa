// Two normal components whose labels can be exchanged, so the posterior has two equal modes. The data is simulated.
//
//   dovecote pt examples/stan/mixture.stan --data examples/stan/mixture.json
data {
  int<lower=1> N;
  vector[N] y;
}
parameters {
  vector[2] mu;
}
model {
  mu ~ normal(0, 10);
  for (n in 1 : N) {
    target += log_mix(0.5, normal_lpdf(y[n] | mu[1], 1), normal_lpdf(y[n] | mu[2], 1));
  }
}
