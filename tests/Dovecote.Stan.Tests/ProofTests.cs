namespace Dovecote.Stan.Tests;

/// <summary>What the text and the data show of a prior's mass. Nothing is compiled.</summary>
public class ProofTests
{
    private const int Size = 6;
    private const string Walk = "x[1] ~ normal(0, 5); x[2:N] ~ normal(x[1:N - 1], tau);";

    [Theory]
    [InlineData("vector[N] x;", "x ~ normal(mu, tau);")]
    [InlineData("vector<offset=mu, multiplier=tau>[N] x;", "target += normal_lupdf(x | mu + w * mu, tau);")]
    [InlineData("vector[N] x;", Walk)]
    [InlineData("array[N] real x;", "x[N] ~ std_normal(); for (n in 1:N - 1) x[n] ~ cauchy(x[n + 1], tau);")]
    [InlineData("vector[N] x;", "head(x, 1) ~ normal(0, 1); tail(x, N - 1) - head(x, N - 1) ~ normal(0, tau);")]
    [InlineData("vector[N] x;", "x[:2] ~ normal(0, 9); x[3:] ~ normal(2 * x[2:N - 1] - x[:N - 2], tau);")]
    [InlineData("vector[N] x;", "x[1] ~ normal(0, 1); for (n in 2:N) x[n] ~ normal(x[parent[n]], exp(mu));")]
    [InlineData("vector[N] x;", "x[:half] ~ normal(0, 1); x[N / 2 + 1:] ~ student_t(1 + tau, mu, sd(w));")]
    [InlineData(
        "real<lower=-1, upper=1> phi; vector[N] x;",
        "phi ~ uniform(-1, 1); x[1] ~ normal(mu, tau / sqrt(1 - phi ^ 2)); vector[N] m; " +
        "for (n in 2:N) m[n] = mu + phi * (x[n - 1] - mu); x[2:] ~ normal(m[2:], tau);")]
    [InlineData("matrix[N, 2] x;", "x[1] ~ normal(0, 1); for (n in 2:N) x[n, ] ~ normal(x[n - 1], tau);")]
    [InlineData("matrix[2, N] x;", "target += std_normal_lpdf(to_vector(x));")]
    [InlineData("vector[N] x;", "walk_lp(x, tau);")]
    [InlineData("vector[N] x;", "x ~ doubled(tau);")]
    [InlineData("vector[N] x;", "x ~ normal(sort_asc(mu * w), tau);")]
    [InlineData("vector[N] x;", "real m = 0; if (mu > 0) m = tau; x ~ normal(m, mu > 1 ? 1 : tau);")]
    [InlineData("vector<lower=0>[N] x;", "x ~ gamma(tau, exp(mu));")]
    [InlineData("vector<lower=0>[N] x;", "x ~ normal(mu, tau) T[0, ];")]
    [InlineData("vector<lower=0>[N] x;", "x ~ normal(mu, tau); target += -N * normal_lccdf(0 | mu, tau);")]
    [InlineData("vector<lower=-1, upper=2>[N] x;", "for (n in 1:N) x[n] ~ logistic(mu, tau) T[-1, 2];")]
    [InlineData("real<lower=0, upper=tau> x;", "x ~ uniform(0, tau);")]
    [InlineData("simplex[N] x;", "x ~ dirichlet(rep_vector(tau, N));")]
    [InlineData(
        "cholesky_factor_corr[2] L; array[N] vector[2] x;",
        "L ~ lkj_corr_cholesky(2); x ~ multi_normal_cholesky([mu, 0]', diag_pre_multiply([tau, 1]', L));")]
    [InlineData(
        "corr_matrix[2] R; vector[N] x; vector[N] z;",
        "R ~ lkj_corr(tau); for (n in 1:N) [x[n], z[n]] ~ multi_normal([0, mu], quad_form_diag(R, [tau, 2]));")]
    [InlineData(
        "cov_matrix[2] S; matrix[N, 2] x;",
        "S ~ inv_wishart(3, identity_matrix(2)); x[1] ~ std_normal(); " +
        "for (n in 2:N) x[n] ~ multi_student_t(4, x[n - 1], S);")]
    [InlineData(
        "vector[N] x;", "x ~ multi_normal(zeros_vector(N), add_diag(gp_exp_quad_cov(to_array_1d(w), tau, 1), 0.1));")]
    public void A_chain_of_normalised_conditionals_has_a_mass_of_one(string parameters, string model) =>
        AssertProved(0, Prove(parameters, model));

    [Theory]
    [InlineData("vector<lower=0>[N] x;", "x ~ cauchy(0, tau);", 1.0 / 64)]
    [InlineData("real<upper=mu> x;", "x ~ normal(mu, tau);", 0.5)]
    [InlineData("real<lower=0, upper=w[2]> x;", "x ~ cauchy(0, 2);", 0.25)]
    [InlineData("real<lower=0, upper=2> x;", "x ~ cauchy(0, 2) T[0, ];", 0.5)]
    [InlineData("real<lower=0, upper=10> x;", "x ~ uniform(-10, 90);", 0.1)]
    [InlineData("real<lower=log2()> x;", "x ~ exponential(3);", 0.125)]
    [InlineData("real x;", "x ~ lognormal(mu, tau);", 1)]
    [InlineData("real x;", "4 * x - mu ~ normal(0, 1);", 0.25)]
    [InlineData("array[2] real<lower=-3, upper=4> x;", "", 49)]
    [InlineData("ordered[4] x;", "x ~ student_t(3, mu, tau);", 1.0 / 24)]
    [InlineData("positive_ordered[2] x;", "x ~ normal(0, tau);", 1.0 / 8)]
    [InlineData("simplex[4] x;", "", 1.0 / 6)]
    public void Bounds_and_orderings_give_a_known_mass(string parameters, string model, double mass) =>
        AssertProved(Math.Log(mass), Prove(parameters, model));

    [Fact]
    public void The_corrections_of_brms_cancel_its_bounds() => AssertProved(0, Prove(
        """
        vector<lower=0>[3] sds; vector<lower=0, upper=3>[2] b; vector<lower=0>[N] local; vector[N] zs; }
        transformed parameters {
          vector<lower=0>[N] scales = sqrt(local ./ (1 + local)) * sds[1];
          real lprior = 0;
          lprior += student_t_lpdf(sds | 3, 0.4, 2.5) - 3 * student_t_lccdf(0 | 3, 0.4, 2.5);
          lprior += normal_lpdf(b | 1, 2) - 2 * log_diff_exp(normal_lcdf(3 | 1, 2), normal_lcdf(0 | 1, 2));
        """,
        """
        target += lprior; target += std_normal_lpdf(zs);
        target += student_t_lpdf(local | half, 0, tau) - rows(local) * log(0.5);
        """));

    [Theory]
    [InlineData("vector[N] x;", "x ~ normal(mu, tau); x[2] ~ normal(0, 1);")]
    [InlineData("vector[N] x;", "for (n in 1:N) x ~ normal(mu, tau);")]
    [InlineData("vector[N] x;", "target += 0.5 * normal_lpdf(x | mu, tau);")]
    [InlineData("vector[N] x;", "target += normal_lpdf(x | mu, tau) + zeros_vector(2);")]
    [InlineData("vector[N] x;", "x[1] ~ normal(x[N], 1); x[2:N] ~ normal(x[1:N - 1], tau);")]
    [InlineData("vector[N] x;", "x ~ normal(mean(x), tau);")]
    [InlineData("vector[N] x;", "x ~ normal(sort_asc(x), tau);")]
    [InlineData("vector[N] x;", "x ~ normal(0, mu);")]
    [InlineData("vector[N] x;", "x ~ normal(log(mu), tau);")]
    [InlineData("vector[N] x;", "x ~ normal(0, tau); if (x[1] > 0) reject(\"no\");")]
    [InlineData("vector[N] x;", "for (n in 1:N) { if (x[n] > 0) break; x[n] ~ normal(0, tau); }")]
    [InlineData("vector[N] x;", "x ~ normal(0, tau); x[1] ~ doubled_checked(tau);")]
    [InlineData("vector[N] x; } transformed parameters { real<lower=0> gap = x[2] - x[1];", "x ~ normal(0, tau);")]
    [InlineData("real x;", "x ~ normal(sort_asc(rep_vector(mu, N)), tau);")]
    [InlineData("real<lower=0> x;", "log(x) ~ normal(mu, tau);")]
    [InlineData("real<lower=0> x;", "x - mu ~ normal(0, tau);")]
    [InlineData("vector<lower=0>[N] x;", "x ~ normal(mu, tau);")]
    [InlineData("vector<lower=0>[N] x;", "x ~ normal(mu, tau); target += -normal_lccdf(0 | mu, tau);")]
    [InlineData("vector<lower=1>[N] x;", "x ~ normal(mu, tau) T[0, ];")]
    [InlineData("vector<lower=0>[2] x;", "x ~ multi_normal([0, 0], [[tau, 0], [0, 1]]);")]
    [InlineData("real<lower=0, upper=tau> x;", "")]
    [InlineData("ordered[2] x;", "x[1] ~ normal(0, 1); x[2] ~ normal(1, 1);")]
    [InlineData("simplex[2] x;", "x ~ beta(2, 2);")]
    [InlineData(
        "vector[3] x; real<lower=-1, upper=1> r;", "x ~ multi_normal([0, 0, 0], [[1, r, r], [r, 1, r], [r, r, 1]]);")]
    public void What_only_looks_like_one_is_left_to_be_integrated(string parameters, string model)
    {
        var proof = Prove(parameters, model);
        Assert.Empty(proof.Improper);
        Assert.True(proof.Rest!.Declares("x"));
    }

    [Theory]
    [InlineData("vector[N] x;", "x[2:] ~ normal(x[:N - 1], tau);")]
    [InlineData("real<lower=0> x; vector[N] z;", "z ~ normal(0, x);")]
    [InlineData("vector[N] x;", "x[parent] ~ normal(mu, tau);")]
    public void An_element_with_no_density_and_no_bounds_is_improper(string parameters, string model) =>
        Assert.Equal(["x"], Prove(parameters, model).Improper);

    [Fact]
    public void Only_what_is_not_proved_is_left_in_the_priors_program()
    {
        var proof = Prove(
            "ordered[2] cuts; vector<lower=0>[N] x, unused;",
            "cuts ~ normal([0, 1], 1); x ~ normal(0, exp(cuts[1])); unused ~ exponential(tau);");
        Assert.Equal(-Size * Math.Log(2), proof.LogMass, 1e-12);
        Assert.Matches(
            @"parameters \{\s*ordered\[2\] cuts;\s*\}\s*model \{[{}\s]*cuts ~ [^;]*;[{}\s]*$",
            new PriorProgram(proof.Rest!).Code);
    }

    [Theory]
    [InlineData(Walk)]
    [InlineData("x[1] ~ normal(0, 5); for (n in 2:N) x[n] ~ normal(x[n - 1], tau);")]
    [InlineData("real total = 0; for (n in 1:N) { x[n] ~ normal(total / n, tau); total += x[n]; }")]
    public void A_long_series_is_proved_too(string model) => AssertProved(0, Prove("vector[N] x;", model, 30_000));

    [Fact]
    public void A_loop_without_end_is_given_up() => Assert.True(
        Prove("real x;", "real m = 0; while (m >= 0) m += x * 0; x ~ normal(m, tau);").Rest!.Declares("x"));

    private static void AssertProved(double logMass, Proof proof)
    {
        Assert.Empty(proof.Improper);
        Assert.Null(proof.Rest);
        Assert.Equal(logMass, proof.LogMass + proof.Constant, 1e-9);
    }

    private static Proof Prove(string parameters, string model, int size = Size)
    {
        var code = $$"""
            functions {
              void walk_lp(vector x, real s) { for (n in 1:rows(x)) x[n] ~ normal(n == 1 ? 0 : x[n - 1], s); }
              real doubled_lpdf(vector x, real s) { return normal_lpdf(x | 0, 2 * s); }
              real doubled_checked_lpdf(real x, real s) { if (x > s) reject("no"); return 0; }
            }
            data { int N; vector[N] w; array[N] int parent; real y; }
            transformed data { int half = N %/% 2; }
            parameters { real mu; real<lower=0> tau; {{parameters}} }
            model { mu ~ normal(0, 5); tau ~ exponential(1); y ~ normal(mu + sum(x), 1);
              {{model}} }
            """;
        var split = new Split(code, isCube: false);

        Assert.Empty(split.Doubts);
        var numbers = Enumerable.Range(1, size).ToList();
        var data = $$"""
            {"N": {{size}}, "y": NaN, "w": [{{string.Join(',', numbers)}}],
             "parent": [{{string.Join(',', numbers.Select(n => Math.Max(1, n / 2)))}}]}
            """;
        return Proof.Of(split, data, TestContext.Current.CancellationToken);
    }
}
