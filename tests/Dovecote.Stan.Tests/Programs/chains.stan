// Hierarchical priors, and no data. Each count of the data switches one on.
data {
  int steps;
  int groups;
  int positives;
  int sorted;
  int cuts;
}
parameters {
  real<lower=0.5, upper=3> tau;
  vector[steps] walk;
  array[groups > 0] cholesky_factor_corr[2] L;
  array[groups] vector[2] effects;
  vector<lower=0>[positives] positive;
  positive_ordered[sorted] order;
  ordered[cuts] cut;
}
model {
  tau ~ normal(1, 0.5);
  if (steps) {
    walk[1] ~ normal(100 + sum(cut), 1);
    walk[2 : steps] ~ normal(walk[1 : steps - 1], tau);
  }
  if (groups) {
    L[1] ~ lkj_corr_cholesky(4);
    effects ~ multi_normal_cholesky([1, -1]', diag_pre_multiply([tau, 2]', L[1]));
  }
  positive ~ normal(tau, 1) T[0, ];
  order ~ normal(0, tau);
  for (i in 1 : cuts) cut[i] ~ normal(i, 1);
}
