// Every prior is normalised, so the evidence is that of the counts under a Dirichlet prior.
data {
  array[3] int counts;
}
parameters {
  simplex[3] shares;
  ordered[2] pair;
  cov_matrix[2] Sigma;
}
model {
  shares ~ dirichlet(rep_vector(1, 3));
  counts ~ multinomial(shares);
  pair ~ std_normal();
  target += log2();
  Sigma ~ wishart(6, identity_matrix(2));
}
