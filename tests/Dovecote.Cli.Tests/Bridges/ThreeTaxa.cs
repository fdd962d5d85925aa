using System.Text.RegularExpressions;
using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace Dovecote.Cli.Tests;

/// <summary>The analysis in examples/beast, and its answers by quadrature that knows nothing of BEAST.</summary>
internal static class ThreeTaxa
{
    public static string Xml { get; } = File.ReadAllText(Repository.PathOf("examples/beast/three_taxa.xml"));

    private static string[] Sequences { get; } =
        [.. Regex.Matches(Xml, "value=\"([ACGT]+)\"").Select(match => match.Groups[1].Value)];

    /// <summary>The coalescent's density, given the times of three lineages and of two.</summary>
    public static double Coalescent(double popSize, double first, double second) =>
        Math.Exp(-((3 * first) + second) / popSize) / (popSize * popSize);

    /// <summary>The integral of a function of popSize over its log-normal prior.</summary>
    public static double OverPopSize(Func<double, double> function) =>
        Integrate.GaussLegendre(log => Math.Exp(-Math.Pow(log + 1, 2) / 2) * function(Math.Exp(log)), -8, 6, 64)
        / Constants.Sqrt2Pi;

    /// <summary>For a and b as sisters, b and c, and c and a: the integral of a prior times the likelihood.</summary>
    public static double[] Masses(Func<double, double, double> prior) =>
    [
        .. Enumerable.Range(0, 3).Select(sister => GaussLegendreRule.Integrate(
            (first, second) => prior(first, second) * Likelihood(sister, first, second), 0, 0.5, 0, 0.8, 64)),
    ];

    /// <summary>The same under the analysis's own prior, times a power of popSize.</summary>
    public static double[] Masses(int power = 0) =>
        Masses((first, second) => OverPopSize(size => Math.Pow(size, power) * Coalescent(size, first, second)));

    /// <summary>Of the tree in which a sequence and the next are sisters.</summary>
    public static double Likelihood(int sister, double first, double second)
    {
        static double Move(char from, char to, double time) =>
            0.25 + (((from == to ? 1 : 0) - 0.25) * Math.Exp(-4 * time / 3));
        var (a, b, c) = (Sequences[sister], Sequences[(sister + 1) % 3], Sequences[(sister + 2) % 3]);
        double Site(int i) =>
            "ACGT".Sum(x => Move(x, a[i], first) * Move(x, b[i], first) * Move(x, c[i], first + (2 * second))) / 4;
        return Enumerable.Range(0, a.Length).Aggregate(1.0, (product, i) => product * Site(i));
    }
}
