// Correlated group effects, in the style of the programs that brms writes.
data {
  int N;
  int G;
  array[N] int group;
  matrix[N, 3] X;
  vector[N] y;
  int prior_only;
}
parameters {
  real intercept;
  real<lower=0> sigma;
  vector<lower=0>[3] sd_group;
  matrix[3, G] z;
  cholesky_factor_corr[3] L;
}
transformed parameters {
  matrix[G, 3] effects = (diag_pre_multiply(sd_group, L) * z)';
  real lprior = 0;
  lprior += student_t_lpdf(intercept | 3, 0, 2.5);
  lprior += student_t_lpdf(sigma | 3, 0, 2.5) - 1 * student_t_lccdf(0 | 3, 0, 2.5);
  lprior += normal_lpdf(sd_group | 0, 1);
  lprior += lkj_corr_cholesky_lpdf(L | 1);
}
model {
  if (!prior_only) {
    vector[N] mu = rep_vector(intercept, N);
    mu += rows_dot_product(X, effects[group]);
    target += normal_lpdf(y | mu, sigma);
  }
  target += lprior;
  target += std_normal_lpdf(to_vector(z));
}
