using System.Globalization;
using Dovecote.Jags;
using MathNet.Numerics.Distributions;

namespace Dovecote.Cli.Tests;

/// <summary>Every distribution that the real JAGS registers, as a prior, truncated and observed.</summary>
[Trait("Speed", "Slow")]
public sealed class JagsDistributionTests(JagsDistributionTests.Probe probe)
    : IClassFixture<JagsDistributionTests.Probe>, IDisposable
{
    /// <summary>Hundreds of estimates are tested.</summary>
    private const double StandardErrors = 5;

    /// <summary>As a parent, <c>zero</c> makes the sampler find a node's score from its value too.</summary>
    private const string Shared = "u ~ dnorm(0, 1); zero <- 0 * u; ";

    private const string Matrices = """ "R": [[2, 0.5], [0.5, 1]], "rates": [[-1, 1], [2, -2]] """;

    private readonly TempFolder _temp = new();

    public static TheoryData<string> Scalars => [.. JagsScalar.All.Keys];

    public static TheoryData<string> Compounds => [.. JagsCompound.All.Keys];

    public void Dispose() => _temp.Dispose();

    [Fact]
    public void Every_distribution_has_a_case() =>
        Assert.Equal(probe.CanBound.Keys.Order(), JagsScalar.All.Keys.Concat(JagsCompound.All.Keys).Order());

    [Theory]
    [MemberData(nameof(Scalars))]
    public void A_scalar_prior_gives_the_evidence_and_the_mean_of_quadrature(string name)
    {
        foreach (var law in Variants(name).Take(2))
        {
            double Likelihood(double x) => Normal.PDFLn(x, 1, law.Typical);
            var logZ = law.LogIntegral(Likelihood);
            var run = Sample($"x ~ {law.Call}; y ~ dnorm(x, 1); m <- exp(-abs(x))", Text.Of($"\"y\": {law.Typical}"));
            AssertEvidence(logZ, run);
            AssertMean(Math.Exp(law.LogIntegral(x => Likelihood(x) - Math.Abs(x)) - logZ), run, "m");
        }
    }

    [Theory]
    [MemberData(nameof(Scalars))]
    public void An_observed_scalar_has_its_normalised_density(string name) => Assert.All(
        Variants(name),
        law => AssertEvidence(
            law.LogDensity(law.Typical), Sample($"x ~ {law.Call}", Text.Of($"\"x\": {law.Typical}"), rounds: 3)));

    [Theory]
    [MemberData(nameof(Scalars))]
    public void Quantiles_are_accurate_out_to_35_standard_deviations(string name)
    {
        const double NearOverflow = 1e280;
        double[] scores = [-35, -20, -9, -6, -3, -0.3, 0.3, 3, 6, 9, 20, 35];
        foreach (var law in Variants(name))
        {
            foreach (var (z, x) in scores.Zip(probe.Quantiles(law.Call, scores)))
            {
                var exact = Math.Log(Normal.CDF(0, 1, -Math.Abs(z)));
                if (x > NearOverflow)
                {
                    Assert.InRange(law.LogTail(NearOverflow, lower: false), exact, 0);
                    continue;
                }

                // The true quantile must lie between these two. A kink in a density limits the quadrature.
                var slack = (Math.Abs(z) < 5 ? 1e-4 : 1e-6) * Math.Abs(x);
                var (before, after) = law.IsDiscrete ? (x - 1, x) : (x - slack - 1e-300, x + slack + 1e-300);
                var (outer, inner) = z < 0 ? (before, after) : (after, before);
                Assert.True(
                    law.LogTail(outer, z < 0) <= exact && exact <= law.LogTail(inner, z < 0),
                    Text.Of($"{law.Call} at {z} gives {x}, whose log tail is {law.LogTail(x, z < 0)}, not {exact}."));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Compounds))]
    public void A_compound_prior_has_its_moments(string name)
    {
        var law = JagsCompound.All[name];
        var moments = string.Concat(law.Moments.Select((moment, i) => $"m{i} <- {moment.Of}; "));

        // An observation that depends on x, though it says nothing, keeps JAGS from drawing x itself.
        var run = Sample($"{law.Relation}; {moments} y ~ dnorm(0 * m0, 1)", "\"y\": 0", rounds: 11);
        Assert.All(law.Moments, (moment, i) => AssertMean(moment.Mean, run, $"m{i}"));
    }

    [Theory]
    [MemberData(nameof(Compounds))]
    public void An_observed_compound_has_its_normalised_density(string name)
    {
        var law = JagsCompound.All[name];
        AssertEvidence(law.LogZ, Sample(law.Relation, $"\"x\": {law.Typical}", rounds: 11));
    }

    [Fact]
    public void What_JAGS_cannot_truncate_is_refused() => Assert.All(
        probe.CanBound.Where(law => !law.Value).Select(law => law.Key),
        name =>
        {
            var (relation, typical) = JagsScalar.All.TryGetValue(name, out var scalar)
                ? ($"x ~ {scalar.Call}", Text.Of($"{scalar.Typical}"))
                : (JagsCompound.All[name].Relation, JagsCompound.All[name].Typical);
            var error = Assert.Throws<InvalidInputException>(() => Sample($"{relation} T(0, )", $"\"x\": {typical}"));
            Assert.Matches("(?i)bound", error.Message);
        });

    private static void AssertEvidence(double exact, RunResult run)
    {
        var evidence = Assert.NotNull(run.Evidence);
        Assert.InRange(evidence.Error, 0, 0.1);
        Assert.Equal(exact, evidence.LogZ, (StandardErrors * evidence.Error) + 1e-4);
    }

    private static void AssertMean(double exact, RunResult run, string name)
    {
        var found = run.Parameters[name];
        Assert.Equal(exact, found.Mean, StandardErrors * found.Sd / Math.Sqrt(found.Ess));
    }

    /// <summary>The whole distribution, and then truncated on both sides, below and above.</summary>
    private JagsScalar[] Variants(string name)
    {
        var law = JagsScalar.All[name];
        var (below, above) = law.IsDiscrete ? (2, 3) : (0.25, 0.3);
        return probe.CanBound[name]
            ? [law, law.Truncated(below, above), law.Truncated(below, null), law.Truncated(null, above)]
            : [law];
    }

    private TemperingResult Sample(string relations, string data, int rounds = 10)
    {
        using var target = JagsModel.Load(
            _temp.Write("m.bug", $"model {{ {Shared}{relations} }}"),
            new() { DataJson = $"{{{Matrices}, {data}}}", ByNode = true });
        return ParallelTempering.Run(target, new() { Chains = 3, Rounds = rounds, Threads = 1 });
    }

    /// <summary>jags_probe.cpp, compiled once.</summary>
    public sealed class Probe : IDisposable
    {
        private readonly TempFolder _temp = new();
        private readonly string _modules;

        public Probe()
        {
            (var headers, _modules) = JagsInstallation.Find(null);
            var libraries = Path.GetFullPath($"{_modules}/../..");
            new Child(
                "c++", "-std=c++17", $"-I{headers}", "-Ibridges/jags", "-Ibridges/cpp",
                "tests/Dovecote.Cli.Tests/Bridges/jags_probe.cpp", $"-L{libraries}", $"-Wl,-rpath,{libraries}",
                "-ljags", "-ldl", "-o", _temp["probe"]).Succeed();
            CanBound = Run("dexp(1)", []).Select(line => line.Split(' '))
                .ToDictionary(words => words[0], words => words[1] == "1");
        }

        /// <summary>Each distribution of the modules that the bridge loads, and whether it can be truncated.</summary>
        public IReadOnlyDictionary<string, bool> CanBound { get; }

        public double[] Quantiles(string call, double[] scores)
        {
            double[] values =
            [
                .. Run(call, scores).Where(line => line.StartsWith("x = ", StringComparison.Ordinal)).Select(
                    line => double.Parse(line[4..].Replace("inf", "Infinity"), CultureInfo.InvariantCulture)),
            ];
            Assert.Equal(scores.Length, values.Length);
            return values;
        }

        public void Dispose() => _temp.Dispose();

        private string[] Run(string call, double[] scores)
        {
            var model = _temp.Write("m.bug", $$"""
                data { y <- 0; zero <- 0; rates[1, 1:2] <- c(-1, 1); rates[2, 1:2] <- c(2, -2) }
                model { x ~ {{call}}; y ~ dnorm(x, 1) }

                """);
            return new Child(_temp["probe"], [_modules, model, .. scores.Select(z => Text.Of($"{z}"))]).Succeed()
                .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        }
    }
}
