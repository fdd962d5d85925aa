using System.Globalization;
using System.Text.RegularExpressions;
using Dovecote.Distributions;

namespace Dovecote.Packaging.Tests;

/// <summary>The model of the C and Java examples. It is plain arithmetic, so every language rounds it alike.</summary>
internal static class Himmelblau
{
    public const double LogZ = -4.60517;

    public const string Python = """
        priors = {"x": "uniform(-5, 5)", "y": "uniform(-5, 5)"}

        def log_likelihood(p):
            a, b = p[0] * p[0] + p[1] - 11, p[0] + p[1] * p[1] - 7
            return 0.8986793762 - a * a - b * b

        """;

    /// <summary>Of tempering with the default options, in C#.</summary>
    public static string Digest { get; } = ParallelTempering.Run(
        Model.From([new Uniform(-5, 5), new Uniform(-5, 5)], LogLikelihood)).Digest;

    public static double LogLikelihood(ReadOnlySpan<double> p)
    {
        double a = (p[0] * p[0]) + p[1] - 11, b = p[0] + (p[1] * p[1]) - 7;
        return 0.8986793762 - (a * a) - (b * b);
    }

    /// <summary>Checks a printed "log Z = value +- error".</summary>
    public static void AssertEvidence(double exact, string output)
    {
        var line = Regex.Match(output, @"log (?:Z|marginal likelihood) = (\S+) \+- (\S+)");
        Assert.True(line.Success, output);
        double Number(int group) => double.Parse(line.Groups[group].Value, CultureInfo.InvariantCulture);
        Assert.InRange(Number(2), 1e-4, 0.2);
        Assert.Equal(exact, Number(1), 4 * Number(2));
    }
}
