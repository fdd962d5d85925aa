// Subjects rate items. The subjects' effects are not centred, and the items' are.
data {
  int N, subjects, items;
  array[N] int subject, item;
  vector[N] y;
}
parameters {
  real mu;
  real<lower=0> sd_subject, sd_item, sigma;
  vector[subjects] z;
  vector[items] b;
}
model {
  mu ~ normal(0, 5);
  sd_subject ~ exponential(1);
  sd_item ~ exponential(1);
  sigma ~ exponential(1);
  z ~ std_normal();
  b ~ normal(0, sd_item);
  y ~ normal(mu + sd_subject * z[subject] + b[item], sigma);
}
