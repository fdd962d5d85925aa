// One program for many tests, since each program costs a compilation. `behaviour` is a Behaviour of Switches.cs.
functions {
  #include polystan.stanfunctions

  real part(array[] real slice, int first, int last, real theta) {
    return normal_lpdf(slice | theta, 1);
  }
}
data {
  int behaviour;
  real low;
  real high;
  int nested;
  int simplexes;
  // Where to evaluate the quantile functions, if anywhere.
  int n;
  vector[n] u;
}
transformed data {
  array[4] real y = {0.1, 0.4, 0.5, 1.2};
  real final = uniform_rng(0, 1);
}
parameters {
  real<lower=low, upper=high> theta;
  array[nested] real<lower=0, upper=theta> below;
  array[simplexes] simplex[2] shares;
}
model {
  if (behaviour == 1) {
    theta ~ normal(1, 2);
    y ~ normal(theta, 1);
  } else if (behaviour == 2) {
    target += normal_lpdf(theta | 1, 2) + normal_lpdf(y | theta, 1);
  } else if (behaviour == 3) {
    theta ~ normal(1, 2);
    target += reduce_sum(part, y, 1, theta);
  } else if (behaviour == 4 && theta > 0.25) {
    reject("theta is ", theta);
  } else if (behaviour == 5 && theta > 0.99) {
    target += y[behaviour];
  } else if (behaviour == 6) {
    y ~ normal(theta, -1);
  } else if (behaviour == 7) {
    target += log(0.9 - theta);
  } else if (behaviour == 8) {
    target += -0.5 * log(theta) - 0.5 * log1m(theta);
  } else if (behaviour == 9) {
    print("printed by the model");
  }
}
generated quantities {
  real seeded = final;
  real noise = normal_rng(0, behaviour == 10 && theta > 0.5 ? -1 : 1);
  matrix[n, 17] quantiles;
  vector[n] flat = flat_prior(u, -1, 3);
  vector[n] standard = std_normal_prior(u);
  vector[n] shifted = normal_prior(u, 1, 2);
  vector[n] by_factor;
  vector[n] by_covariance;
  if (n > 0) {
    by_factor = multi_normal_cholesky_prior(u, rep_vector(1, n), [[2, 0], [1, 3]]);
    by_covariance = multi_normal_prior(u, rep_vector(1, n), [[4, 2], [2, 10]]);
  }
  for (i in 1 : n) {
    real x = u[i];
    quantiles[i] = [
      flat_prior(x, -1, 3), flat_prior(x, 7), log_prior(x, 0.1, 50), std_normal_prior(x), normal_prior(x, 1, 2),
      half_std_normal_prior(x), half_normal_prior(x, 1, 2), lognormal_prior(x, 1, 2), log10normal_prior(x, 1, 2),
      beta_prior(x, 2, 5), beta_prime_prior(x, 2, 5), dagum_prior(x, 2, 3, 4), exponential_prior(x, 3),
      cauchy_prior(x, 1, 2), half_cauchy_prior(x, 1, 2), categorical_prior(x, [0.2, 0, 0.5, 0.3]'), flat_prior(x, 1)];
  }
}
