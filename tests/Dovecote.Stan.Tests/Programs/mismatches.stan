// Operations on containers of unlike sizes. Eigen's own checks are compiled out, so Stan must catch each.
data {
  int kind;
  int longer;
}
parameters {
  real x;
}
model {
  vector[3] a = rep_vector(x, 3);
  vector[longer] b = rep_vector(2 + square(x), longer);
  matrix[3, 3] A = add_diag(rep_matrix(x, 3, 3), 9);
  matrix[longer, longer] B = rep_matrix(x, longer, longer);
  if (kind == 1) target += sum(a + b);
  if (kind == 2) target += sum(a - b);
  if (kind == 3) target += sum(a .* b);
  if (kind == 4) target += sum(a ./ b);
  if (kind == 5) target += sum(a .^ b);
  if (kind == 6) target += a' * b;
  if (kind == 7) target += dot_product(a, b);
  if (kind == 8) target += sum(A * b);
  if (kind == 9) target += sum(A * B);
  if (kind == 10) target += sum(A + B);
  if (kind == 11) target += sum(A .* B);
  if (kind == 12) target += sum(fma(a, b, a));
  if (kind == 13) target += sum(fma(a, a, b));
  if (kind == 14) target += sum(fma(a, 2, b));
  if (kind == 15) target += sum(fma(2, a, b));
  if (kind == 16) target += sum(fma(a, b, 2));
  if (kind == 17) target += sum(fmax(a, b));
  if (kind == 18) target += sum(rows_dot_product(A, B));
  if (kind == 19) target += sum(diag_pre_multiply(b, A));
  if (kind == 20) target += quad_form(A, b);
  if (kind == 21) target += sum(append_col(a, b));
  if (kind == 22) target += sum(A \ b);
  if (kind == 23) target += squared_distance(a, b);
  if (kind == 24) target += normal_lpdf(a | b, 1);
  if (kind == 25) target += sum(segment(a, 2, 5));
  if (kind == 26) target += sum(to_matrix(a, 2, 2));
  if (kind == 27) target += sum(A[1]' + b);
  if (kind == 28) target += sum(lmultiply(a, b));
  if (kind == 29) target += sum(exp(a) - 2 * log(b));
  if (kind == 30) target += sum([a', b']);
  if (kind == 31) target += sum(add_diag(A, b));
  if (kind == 32) target += normal_id_glm_lpdf(a | A, 0, b, 1);
  if (kind == 33) a += b;
  if (kind == 34) a -= b;
  if (kind == 35) a .*= b;
  if (kind == 36) a ./= b;
  if (kind == 37) a = b;
  if (kind == 38) a[1 : 2] = b;
  if (kind == 39) A[1] = b';
  if (kind == 40) A[ : , 1] = b;
  if (kind == 41) A += B;
  target += -dot_self(a);
}
