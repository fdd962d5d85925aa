// A meta-analysis whose true effects have heavy tails.
data {
  int J;
  vector[J] y, se;
}
parameters {
  real mu;
  real<lower=0> tau;
  vector[J] theta;
}
model {
  mu ~ normal(0, 5);
  tau ~ exponential(1);
  theta ~ student_t(3, mu, tau);
  y ~ normal(theta, se);
}
