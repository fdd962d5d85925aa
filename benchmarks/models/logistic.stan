// A logistic regression on simulated data, whose gradient takes about ten microseconds.
transformed data {
  matrix[600, 10] x;
  array[600] int y;
  for (n in 1:600) {
    for (k in 1:10) x[n, k] = normal_rng(0, 1);
    y[n] = bernoulli_logit_rng(x[n, 1] - x[n, 2]);
  }
}
parameters {
  vector[10] b;
}
model {
  b ~ normal(0, 1);
  y ~ bernoulli_logit(x * b);
}
