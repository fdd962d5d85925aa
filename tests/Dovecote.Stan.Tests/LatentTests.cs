namespace Dovecote.Stan.Tests;

/// <summary>Which parameters stand for observations. Nothing is compiled.</summary>
public class LatentTests
{
    [Theory]
    [InlineData("vector<lower=limit>[J] z;", "y ~ normal(mu, s); z ~ normal(mu, s);")]
    [InlineData("vector<lower=limit>[J] z;", "y ~ normal(0, 1); z ~ normal(0, 1);")]
    [InlineData("vector<lower=max(y)>[J] z;", "y ~ weibull(s, 1); for (j in 1:J) z[j] ~ weibull(s, 1);")]
    [InlineData("real<lower=limit> z;", "y ~ normal(mu, s) T[0, ]; z ~ normal(mu, s) T[0, ];")]
    [InlineData("vector<upper=0>[J] z;", "y ~ normal(mu * w, s); z ~ normal(mu * w[1:J], s);")]
    [InlineData("vector<lower=w>[N] z;", "target += exponential_lpdf(z | s);")]
    [InlineData("vector<lower=y - 0.5, upper=y + 0.5>[N] z;", "z ~ normal(mu, s);")]
    [InlineData("vector<lower=limit>[J] z;", "w ~ normal(mu, s); z ~ normal(mu, s); y[1:J] ~ normal(z, 1);")]
    [InlineData(
        "vector<lower=w>[N] z;",
        "for (n in 1:N) target += log_mix(0.5, normal_lpdf(z[n] | mu, s), normal_lpdf(z[n] | 0, s));")]
    [InlineData("vector<lower=0>[J] z;", "y ~ normal(mu, s); limit + z ~ normal(mu, s);")]
    [InlineData("vector[J] z;", "y ~ normal(mu, s); limit + exp(z) ~ normal(mu, s); target += z;")]
    [InlineData("ordered[N] z;", "z ~ normal(mu * w[k], 1);")]
    [InlineData("vector<lower=limit>[J] z; // dovecote: likelihood\n", "z ~ normal(mu, s);")]
    [InlineData("vector<lower=limit>[J] z;", "z ~ normal(mu, s); // dovecote: likelihood\n")]
    [InlineData("vector[J] z;", "append_row(y, z) ~ normal(mu, s);")]
    [InlineData("vector[J] z;", "vector[N] all = y; all[k[1:J]] = z; target += normal_lpdf(all | mu, s);")]
    [InlineData("vector[J] z;", "vector[N] all = w; all[1:J] = z; all ~ normal(0, s); y ~ normal(mu * all, 1);")]
    [InlineData("vector[N] z;", "for (n in 1:N) target += normal_lpdf(k[n] ? z[n] : y[n] | mu, s);")]
    public void Censored_rounded_and_missing_values_are_left_to_the_likelihood(string declaration, string model)
    {
        var split = Read(declaration, model);
        Assert.Empty(split.Doubts);
        Assert.Equal(split.Flow.Sources["z"], split.Latents.Variables);
        Assert.Equal(2, split.Terms.Count(term => term.Role != Role.Likelihood));
        Assert.DoesNotMatch(@"\bz\b", new PriorProgram(new(split)).Code);
    }

    [Theory]
    [InlineData("up ~ normal(mu * w[1:J], 1); down ~ normal(mu * y[1:J], 1);")]
    [InlineData("up ~ normal(mu, 1); down ~ normal(mu, 1);")]
    [InlineData("vector[2] z; z[k[1]] = up[1]; z[k[2]] = down[1]; z ~ multi_normal([mu, mu]', [[1, s], [s, 1]]);")]
    public void The_utilities_of_a_probit_are_too(string model)
    {
        var split = Read("vector<lower=0>[J] up; vector<upper=0>[J] down;", model);
        Assert.Empty(split.Doubts);
        Assert.Equal(split.Flow.Sources.Of(["up", "down"]), split.Latents.Variables);
    }

    [Fact]
    public void A_transform_bounds_as_a_declaration_does()
    {
        var split = Read(
            "vector[J] raw; } transformed parameters { vector[J] z = lower_bound_jacobian(raw, limit);",
            "y ~ normal(mu, s); z ~ normal(mu, s);");
        Assert.Empty(split.Doubts);
        Assert.DoesNotContain("raw", new PriorProgram(new(split)).Code);
    }

    [Theory]
    [InlineData("real<lower=0, upper=limit> z;", "z ~ normal(0, 1); y ~ normal(0, z);")]
    [InlineData("real<lower=0, upper=limit> z;", "z ~ normal(mu, s); y ~ normal(0, z);")]
    [InlineData("real<lower=0, upper=limit> z;", "z ~ normal(0, 1); y ~ normal(mu, s);")]
    [InlineData("real<lower=0, upper=limit> z;", "y ~ normal(mu, z);")]
    [InlineData("real<lower=min(w), upper=max(w)> z;", "z ~ normal(mu, 1); y ~ normal(w - z, s);")]
    [InlineData("real<lower=0> z;", "z ~ normal(0, 1); w ~ normal(0, 1); y ~ normal(mu, z);")]
    [InlineData("real<lower=mu> z;", "z ~ normal(0, 1); y ~ normal(z, 1);")]
    [InlineData("vector<lower=0>[J] z;", "z ~ normal(mu, s); y ~ normal(z[k], 1);")]
    [InlineData("vector<lower=0, upper=max(w)>[J] z;", "z ~ normal(mu, s); y ~ normal(z[k], 1);")]
    [InlineData("vector<lower=w>[N] z;", "z ~ normal(0, 5); y ~ normal(z, s);")]
    [InlineData("vector<lower=0>[J] z;", "z ~ cauchy(0, s);")]
    [InlineData("ordered[J] z;", "z ~ normal(mu, s);")]
    [InlineData("vector<lower=0.0>[J] z;", "y ~ lognormal(mu, s); z ~ lognormal(mu, s);")]
    [InlineData("vector<lower=limit>[J] z;", "y ~ normal(mu, s) T[limit, ]; z ~ normal(mu, s) T[limit, ];")]
    [InlineData("vector<lower=w>[N] z;", "target += normal_lpdf(z | mu, s) - normal_lccdf(w | mu, s);")]
    [InlineData("vector<lower=w>[N] z; // dovecote: prior\n", "z ~ normal(mu, s);")]
    [InlineData("vector[J] z;", "append_row(0, z) ~ normal(0, s); y ~ normal(z[k], 1);")]
    [InlineData("vector[N] z;", "y - z ~ normal(0, s);")]
    public void A_prior_with_bounds_stays_a_prior(string declaration, string model)
    {
        var split = Read(declaration, model);
        Assert.Empty(split.Doubts);
        Assert.True(split.Latents.Variables.IsZero);
    }

    [Theory]
    [InlineData("vector<lower=limit>[J] z;", "z ~ normal(mu, s);")]
    [InlineData("vector<lower=0>[J] z;", "z ~ normal(mu, s);")]
    [InlineData("vector<lower=w - 0.5, upper=w + 0.5>[N] z;", "z ~ normal(mu, s); y ~ normal(z, 1);")]
    [InlineData("vector<lower=y - 0.5, upper=y + 0.5>[N] z;", "z ~ normal(0, 1);")]
    [InlineData("vector<lower=0>[N] z;", "w .* z ~ normal(mu, 1);")]
    [InlineData("vector[J] z;", "z ~ normal(0, 9); append_row(y, z) ~ normal(mu, s);")]
    public void What_the_text_cannot_tell_is_named(string declaration, string model) =>
        Assert.Equal("z", Assert.Single(Read(declaration, model).Latents.Doubts).Name);

    private static Split Read(string declaration, string model) => new(
        $$"""
        data { int N; int J; vector[N] y; vector[N] w; array[N] int k; real limit; }
        parameters { real mu; real<lower=0> s;
          {{declaration}} }
        model { mu ~ normal(0, 5); s ~ exponential(1);
          {{model}} }
        """,
        isCube: false);
}
