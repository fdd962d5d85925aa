namespace Dovecote.Stan.Tests;

/// <summary>The roles of a program's terms, as letters in the order of the text. Nothing is compiled.</summary>
public class SplitTests
{
    private const string Head = """
        data { int N; int J; vector[N] y; vector[N] w; array[N] int g; array[N] int k; real m; real s; int prior_only; }
        parameters { real mu; real<lower=0> sigma; vector[J] a; real<lower=0, upper=1> p; }
        """;

    private const string Priors = "mu ~ normal(m, s); sigma ~ cauchy(0, 5);";

    [Theory]
    [InlineData("y ~ normal(mu, sigma);", "L")]
    [InlineData("a ~ normal(mu, sigma); y ~ normal(a[g], 1);", "PL")]
    [InlineData(
        "for (j in 1:J) a[j] ~ normal(mu, sigma); for (n in 1:N) if (k[n] > 0) y[n] ~ normal(a[g[n]], 1) T[0, ];",
        "PL")]
    [InlineData("for (value in y) value ~ normal(mu, sigma);", "L")]
    [InlineData("log(y) ~ normal(mu, sigma); target += -sum(log(y));", "LL")]
    [InlineData("{1, 0, 1} ~ bernoulli(p); 1.5 ~ normal(mu, 1);", "LL")]
    [InlineData("target += beta_lpdf(p | 2, 2) + normal_lpdf(y | mu, sigma);", "PL")]
    [InlineData("for (n in 1:N) target += w[n] * normal_lpdf(y[n] | mu, sigma);", "L")]
    [InlineData("for (n in 1:N) target += log_mix(p, normal_lpdf(y[n] | mu, 1), normal_lpdf(y[n] | 0, 1));", "L")]
    [InlineData("target += log_mix(p, normal_lpdf(a | 0, 1), normal_lpdf(a | 0, 9)); y ~ normal(mu, 1);", "PL")]
    [InlineData("vector[2] t = [log(p), log1m(p)]'; t[1] += normal_lpdf(y | mu, 1); target += log_sum_exp(t);", "L")]
    [InlineData(
        "for (n in 1:N) if (k[n] == 0) target += log(p); else target += log1m(p) + poisson_lpmf(k[n] | sigma);", "LLL")]
    [InlineData("y ~ normal(mu, sigma); target += J * normal_lccdf(s | mu, sigma);", "LL")]
    [InlineData("y ~ normal(mu, 1); target += -N * normal_lccdf(0 | mu, 1);", "LL")]
    [InlineData("a ~ normal(mu, sigma); target += -J * normal_lccdf(0 | mu, sigma); y ~ normal(a[g], 1);", "PPL")]
    [InlineData("log(p) ~ normal(0, 1); target += -log(p); y ~ normal(mu, 1);", "PPL")]
    [InlineData("vector[N] e = y - mu; e ~ normal(0, sigma);", "L")]
    [InlineData("target += -0.5 * dot_self((y - mu) / sigma) - N * log(sigma);", "LL")]
    [InlineData("for (n in 1:N) target += -log(sigma) - 0.5 * square((y[n] - mu) / sigma);", "LL")]
    [InlineData("real lp = 0; lp += beta_lpdf(p | 1, 2); lp = lp + normal_lpdf(y | mu, 1); target += lp;", "CPL")]
    [InlineData("a[1] ~ normal(m, 1); a[2] ~ normal(s, 1); y ~ normal(mu, 1);", "PPL")]
    [InlineData("if (prior_only) a ~ normal(w[1:J], 1); else a ~ cauchy(m, 1); y ~ normal(mu, 1);", "PPL")]
    [InlineData("target += lgamma(J + 1); y ~ normal(mu, 1);", "CL")]
    [InlineData("if (mu > sigma) target += negative_infinity(); y ~ normal(mu, 1);", "PL")]
    public void Everyday_idioms_are_told_apart(string model, string roles) =>
        Assert.Equal($"PP{roles}", Roles($"{Head} model {{ {Priors} {model} }}"));

    [Theory]
    [InlineData("mu ~ normal(y, sigma);")]
    [InlineData("for (n in 1:N) p ~ normal(y[n], 1);")]
    [InlineData("a ~ normal(w[1:J], 1); a ~ normal(mu, sigma);")]
    [InlineData("y ~ normal(mu, 1); log(append_row(y, a)) ~ normal(mu, sigma);")]
    [InlineData("target += log_sum_exp(normal_lpdf(a | 0, 1), normal_lpdf(y | mu, 1));")]
    [InlineData("target += -0.5 * dot_self(y - mu) - 0.5 * dot_self(a);")]
    [InlineData("target += m * log(p) + s * log1m(p);")]
    [InlineData("y ~ normal(mu, 1); target += -0.5 * dot_self(w - a[g]);")]
    [InlineData("y ~ normal(mu, 1); real t = 0; for (n in 1:N) t += log(p); target += 2 * t;")]
    [InlineData("real t = log(p); y ~ normal(mu, 1); for (n in 1:N) if (k[n]) target += t;")]
    [InlineData("y ~ normal(mu, 1); for (n in 1:N) { if (k[n] == 0) continue; target += log(p); }")]
    [InlineData("y ~ normal(mu, 1); target += log(a[g]);")]
    public void What_could_be_either_is_unclear(string model) =>
        Assert.Contains('U', Roles($"{Head} model {{ {Priors} {model} }}"));

    [Fact]
    public void The_prior_of_brms_is_gathered_in_lprior() => Assert.Equal("CPPPLP", Roles($$"""
        {{Head}}
        transformed parameters {
          vector[J] r = sigma * a;
          real lprior = 0;
          lprior += normal_lpdf(mu | 0, 5);
          lprior += student_t_lpdf(sigma | 3, 0, 2.5) - 1 * student_t_lccdf(0 | 3, 0, 2.5);
        }
        model {
          if (!prior_only) { vector[N] eta = rep_vector(0.0, N); eta += mu + r[g]; target += normal_lpdf(y | eta, 1); }
          target += lprior;
          target += std_normal_lpdf(a);
        }
        """));

    [Theory]
    [InlineData("y ~ own(mu); a ~ own(0);", "LP")]
    [InlineData("target += fit(y, mu); target += fit(a, 0);", "LP")]
    [InlineData("target += reduce_sum(part_lupmf, k, 1, sigma);", "L")]
    [InlineData("both_lp(y, mu);", "PL")]
    [InlineData("score_lp(y); score_lp(a);", "UU")]
    [InlineData("mu ~ posterior(y);", "U")]
    [InlineData("target += nested(y, mu, 3);", "L")]
    public void Functions_are_followed(string model, string roles) => Assert.Equal(roles, Roles($$"""
        functions {
          real own_lpdf(vector x, real centre) { return -0.5 * dot_self(x - centre); }
          real fit(vector x, real centre) { real t = normal_lpdf(x | centre, 1); return t; }
          real part_lpmf(array[] int slice, int first, int last, real rate) { return poisson_lupmf(slice | rate); }
          void both_lp(data vector x, real centre) { centre ~ std_normal(); x ~ normal(centre, 1); }
          void score_lp(vector x) { x ~ std_normal(); }
          real posterior_lpdf(real centre, vector x) { return normal_lpdf(x | centre, 1); }
          real nested(vector x, real centre, int depth) { return depth == 0 ? fit(x, centre) : nested(x, centre, depth - 1); }
        }
        {{Head}} model { {{model}} }
        """));

    [Fact]
    public void A_comment_settles_a_statement() => Assert.Equal("LLP", Roles($$"""
        {{Head}} model {
          target += m * log(p) + s * log1m(p);  // dovecote: likelihood
          target += -square(mu); /* dovecote: prior */
        }
        """));

    [Fact]
    public void A_bound_that_the_observations_set_is_in_doubt()
    {
        const string Program = """
            data { vector[3] y; } parameters { real<lower=max(y)> top; COMMENT
            } model { top ~ exponential(1); y ~ uniform(0, top); }
            """;
        Assert.Single(new Split(Program.Replace("COMMENT", ""), isCube: false).Doubts);
        Assert.Empty(new Split(Program.Replace("COMMENT", "// dovecote: prior"), isCube: false).Doubts);
    }

    [Fact]
    public void On_the_unit_cube_a_bare_formula_is_the_likelihood()
    {
        const string Program = "parameters { real<lower=0, upper=1> u; } model { target += -square(10 * u - 5); }";
        Assert.Equal("L", Roles(Program, isCube: true));
        Assert.Equal("U", Roles(Program));
    }

    [Fact]
    public void The_priors_program_keeps_its_lines_and_drops_what_only_the_likelihood_needs()
    {
        var code = $$"""
            {{Head}}
            transformed parameters { vector[N] fitted = solve(mu,
              y); real<lower=0> gap = sigma - mu; real scale = 2 * sigma; }
            model { a ~ normal(mu, scale); for (n in 1:N) { if (k[n]) break; y[n] ~ normal(fitted[n], 1); } }
            generated quantities { real again = normal_rng(fitted[1], 1); }
            """;
        var prior = new PriorProgram(new(new(code, isCube: false)));
        Assert.Equal(code.Count('\n'), prior.Code.Count('\n'));
        Assert.All(["solve", "fitted", "break", "normal_rng"], word => Assert.DoesNotContain(word, prior.Code));
        Assert.All(["gap = sigma - mu", "scale = 2 * sigma"], words => Assert.Contains(words, prior.Code));
    }

    [Fact]
    public void Empty_statements_are_passed_over_in_every_block() => Assert.Equal("PL", Roles("""
        functions { real twice(real x); real twice(real x) { ; return 2 * x;; } }
        data { ; vector[3] y;; } transformed data { ;; } parameters { ; real mu;; } transformed parameters { ; }
        model { ; mu ~ normal(0, 1);; for (n in 1:3); if (mu > 0) ; else ; { ; }; y ~ normal(twice(mu), 1); }
        generated quantities { ; }
        """));

    [Theory]
    [InlineData("vector[J + 1] q = simplex_jacobian(a);", "k ~ multinomial(q);", "PL")]
    [InlineData("real q = lower_bound_jacobian(mu, m);", "q ~ normal(0, 1); y ~ normal(q, 1);", "PPL")]
    [InlineData("real q = own_jacobian(mu);", "q ~ exponential(1); y ~ normal(q, 1);", "PPL")]
    [InlineData("real jacobian = 0; jacobian += mu;", "y ~ normal(jacobian, 1);", "L")]
    [InlineData("vector[N] z = (y .^ p - 1) / p; jacobian += (p - 1) * sum(log(y));", "z ~ normal(mu, 1);", "LL")]
    public void A_jacobian_goes_with_what_is_transformed(string transformed, string model, string roles)
    {
        var code = $$"""
            functions { real own_jacobian(real x) { jacobian += x; return exp(x); } }
            {{Head}} transformed parameters { {{transformed}} } model { {{model}} }
            """;
        Assert.Equal(roles, Roles(code));
        Assert.Equal(roles[0] == 'P', new PriorProgram(new(new(code, isCube: false))).Code.Contains(transformed));
    }

    [Fact]
    public void A_program_too_deep_or_too_tangled_to_follow_is_an_error_and_no_crash()
    {
        var sum = string.Join(" + ", Enumerable.Repeat("mu", 100_000));
        var calls = Enumerable.Range(1, 40).Select(n => $"real f{n}(real x) {{ return f{n - 1}(x) + f{n - 1}(x); }}");
        Assert.Throws<FormatException>(() => Roles($"{Head} model {{ target += {sum}; }}"));
        Assert.Throws<InsufficientExecutionStackException>(
            () => Roles($"{Head} model {{ target += {new string('(', 100_000)}"));
        Assert.Throws<FormatException>(
            () => Roles($"functions {{ {string.Concat(calls)} }} {Head} model {{ target += f40(mu); }}"));
    }

    private static string Roles(string code, bool isCube = false) =>
        string.Concat(new Split(code, isCube).Terms.Select(term => term.Role.ToString()[0]));
}
