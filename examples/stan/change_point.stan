// A rate that changes after an unknown year, written on the unit cube so that the year can be an integer.
// The data is simulated, with a change from 3 to 1 after year 12.
//
//   dovecote nested examples/stan/change_point.stan --data examples/stan/change_point.json
functions {
  #include polystan.stanfunctions
}
data {
  int<lower=1> years;
  array[years] int<lower=0> events;
}
parameters {
  vector<lower=0, upper=1>[3] u;
}
transformed parameters {
  real early = exponential_prior(u[1], 1);
  real late = exponential_prior(u[2], 1);
}
model {
  int change = flat_prior(u[3], years);
  events[1 : change] ~ poisson(early);
  events[change + 1 : years] ~ poisson(late);
}
generated quantities {
  int change = flat_prior(u[3], years);
}
