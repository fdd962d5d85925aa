// Priors as people write them, and no data. Each count of the data switches one on.
data {
  int halves;
  int sorted;
  int boxes;
  int simplexes;
  int factors;
  int correlations;
  int covariances;
  int directions;
  int groups;
  int vague;
  int distant;
  int nested;
  int flat;
  int scales;
  int ridges;
  int separated;
  int K;
  real eta;
}
parameters {
  vector<lower=0>[halves] half;
  ordered[sorted] order;
  vector<lower=-3, upper=47>[boxes] box;
  array[simplexes] simplex[K] shares;
  array[factors] cholesky_factor_corr[K] L;
  array[correlations] corr_matrix[K] R;
  array[covariances] cov_matrix[K] S;
  array[directions] unit_vector[K] direction;
  array[groups > 0] real<lower=0> tau;
  vector[groups] effect;
  vector<lower=0>[groups] spread;
  vector<lower=0>[vague] precision;
  vector[distant] far;
  array[nested] real<lower=0, upper=1> outer;
  array[nested] real<lower=0, upper=outer> inner;
  vector[flat] unused;
  vector<lower=0>[scales] scale;
  array[ridges] vector[2] pair;
  array[separated] vector[2] slope;
}
model {
  half ~ normal(0, 3);
  order ~ normal(0, 1);
  for (i in 1 : factors) L[i] ~ lkj_corr_cholesky(eta);
  for (i in 1 : correlations) R[i] ~ lkj_corr(eta);
  for (i in 1 : covariances) S[i] ~ inv_wishart(K + 2, identity_matrix(K));
  tau ~ cauchy(0, 5);
  for (j in 1 : groups) {
    spread[j] ~ cauchy(0, tau[1]);
    effect[j] ~ normal(0, spread[j]);
  }
  precision ~ gamma(0.001, 0.001);
  far ~ normal(1e6, 1e-3);
  for (i in 1 : scales) 2.0 ~ normal(0, scale[i]);
  for (i in 1 : ridges) 2.0 ~ normal(pair[i, 1] - 3 * pair[i, 2], 1);
  for (i in 1 : separated) {0, 0, 1, 1} ~ bernoulli_logit(slope[i, 1] + slope[i, 2] * [1, 2, 3, 4]');
}
