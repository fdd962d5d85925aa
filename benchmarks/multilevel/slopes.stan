// Each subject has a line, whose intercept and slope are correlated. They are centred.
data {
  int J, T;
  vector[T] x;
  array[J] vector[T] y;
}
parameters {
  vector[2] mu;
  vector<lower=0>[2] tau;
  cholesky_factor_corr[2] L;
  real<lower=0> sigma;
  array[J] vector[2] b;
}
model {
  mu ~ normal(0, 5);
  tau ~ exponential(1);
  L ~ lkj_corr_cholesky(1);
  sigma ~ exponential(1);
  b ~ multi_normal_cholesky(mu, diag_pre_multiply(tau, L));
  for (j in 1:J) {
    y[j] ~ normal(b[j, 1] + b[j, 2] * x, sigma);
  }
}
