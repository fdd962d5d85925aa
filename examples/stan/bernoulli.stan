// The chance of success from ten trials. log Z = -6.205.
//
//   dovecote pt examples/stan/bernoulli.stan --data examples/stan/bernoulli.json
data {
  int<lower=0> N;
  array[N] int<lower=0, upper=1> y;
}
parameters {
  real<lower=0, upper=1> theta;
}
model {
  theta ~ beta(1, 1);
  y ~ bernoulli(theta);
}
generated quantities {
  int next = bernoulli_rng(theta);
}
