// Does a turtle's survival depend on its clutch, as well as its weight? Run it with clutch_effects 0 and 1, and
// compare the evidence. The models are those of Sinharay and Stern (2005); the data is simulated.
//
//   dovecote nested examples/stan/turtles.stan --data examples/stan/turtles.json
data {
  int<lower=1> n_turtles;
  int<lower=1> n_clutches;
  array[n_turtles] int<lower=0, upper=1> survived;
  vector[n_turtles] weight;
  array[n_turtles] int<lower=1, upper=n_clutches> clutch;
  int<lower=0, upper=1> clutch_effects;
}
parameters {
  real a0;
  real a1;
  array[clutch_effects] real<lower=0> s;
  vector[clutch_effects * n_clutches] b;
}
model {
  vector[n_turtles] score = a0 + a1 * weight;
  a0 ~ normal(0, sqrt(10));
  a1 ~ normal(0, sqrt(10));
  if (clutch_effects) {
    target += log(2 * s[1]) - 2 * log1p(square(s[1]));
    b ~ std_normal();
    score += s[1] * b[clutch];
  }
  survived ~ bernoulli(Phi(score));
}
