// A logistic regression with an intercept for each subject, who has four yes-or-no outcomes.
data {
  int J, T;
  vector[T] x;
  array[J, T] int y;
}
parameters {
  real mu, slope;
  real<lower=0> tau;
  vector[J] a;
}
model {
  mu ~ normal(0, 5);
  slope ~ normal(0, 5);
  tau ~ exponential(1);
  a ~ normal(mu, tau);
  for (j in 1:J) {
    y[j] ~ bernoulli_logit(a[j] + slope * x);
  }
}
