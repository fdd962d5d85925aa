// A mean for each of 300 groups, which have one to eight simulated observations. The marginal likelihood is -2117.797.
//
//   dovecote run examples/stan/groups.stan --data examples/stan/groups.json
data {
  int N, J;
  array[N] int<lower=1, upper=J> g;
  vector[N] y;
}
parameters {
  real mu;
  real<lower=0> tau, sigma;
  vector[J] a;
}
model {
  mu ~ normal(0, 5);
  tau ~ normal(0, 1);
  sigma ~ exponential(1);
  a ~ normal(mu, tau);
  y ~ normal(a[g], sigma);
}
