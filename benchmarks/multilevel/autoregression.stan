// A stationary series with a learnt autocorrelation, seen with noise.
data {
  int T;
  vector[T] y;
}
parameters {
  real mu;
  real<lower=-1, upper=1> phi;
  real<lower=0> tau, sigma;
  vector[T] x;
}
model {
  mu ~ normal(0, 5);
  tau ~ exponential(1);
  sigma ~ exponential(1);
  x[1] ~ normal(0, tau / sqrt(1 - square(phi)));
  x[2:T] ~ normal(phi * x[1:T - 1], tau);
  y ~ normal(mu + x, sigma);
}
