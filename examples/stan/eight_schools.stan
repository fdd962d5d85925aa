// Coaching effects in eight schools (Rubin 1981). Both parametrisations have the same evidence, -31.311.
//
//   dovecote pt examples/stan/eight_schools.stan --data examples/stan/eight_schools.json
//
// Add --prior-data prior_only=1 to temper from the prior, in place of a fitted reference.
data {
  int<lower=1> J;
  vector[J] y;
  vector<lower=0>[J] sigma;
  int<lower=0, upper=1> centred;
  int<lower=0, upper=1> prior_only;
}
parameters {
  real mu;
  real<lower=0> tau;
  vector[J] effect;
}
transformed parameters {
  vector[J] theta = centred ? effect : mu + tau * effect;
}
model {
  mu ~ normal(0, 5);
  // The truncation doubles the density, which the evidence needs.
  tau ~ cauchy(0, 5) T[0, ];
  if (centred) {
    effect ~ normal(mu, tau);
  } else {
    effect ~ std_normal();
  }
  if (!prior_only) {
    y ~ normal(theta, sigma);
  }
}
generated quantities {
  real new_school = normal_rng(mu, tau);
}
