// Each clinic has its own rate, from a beta distribution.
data {
  int J;
  array[J] int n, y;
}
parameters {
  real<lower=0, upper=1> centre;
  real<lower=0> kappa;
  vector<lower=0, upper=1>[J] rate;
}
model {
  kappa ~ lognormal(2, 1.5);
  rate ~ beta(centre * kappa, (1 - centre) * kappa);
  y ~ binomial(n, rate);
}
