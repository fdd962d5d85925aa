// Observations that are written as parameters. Each count of the data switches one kind on.
data {
  int seen;
  int censored;
  int rounded;
  int missing;
  int successes;
  int failures;
  int counted;
  int shared;
  real limit;
  vector[seen] y;
  vector[rounded] nearest;
  vector[missing > 0 ? missing + 1 : 0] gappy;
  array[counted] int counts;;
}
parameters {
  real<lower=-limit> centre;;
  vector<lower=limit>[censored] beyond;
  vector<lower=nearest - 0.5, upper=nearest + 0.5>[rounded] exact;
  vector[missing] gaps;
  vector<lower=0>[successes] up;
  vector<upper=0>[failures] down;
  array[shared] vector[2] free;
}
transformed parameters {
  array[shared] vector[3] shares;
  for (i in 1 : shared) shares[i] = simplex_jacobian(free[i]);
}
model {
  vector[size(gappy)] filled = gappy;
  filled[2 : missing + 1] = gaps;
  centre ~ normal(0, 2);
  y ~ normal(centre, 1);
  beyond ~ normal(centre, 1);
  exact ~ logistic(centre, 1);
  filled ~ normal(centre, 2);
  up ~ normal(centre, 3);
  down ~ normal(centre, 3);
  if (shared) counts ~ multinomial(shares[1]);
  else counts ~ poisson_log(centre);
}
