using static System.Math;
using static MathNet.Numerics.SpecialFunctions;

namespace Dovecote.Cli.Tests;

/// <summary>The exact log Z and means of the models in tests/fixtures.</summary>
internal static class FixtureAnswers
{
    public static (double LogZ, (string Name, double Mean)[] Means) Of(string model) => model switch
    {
        "model.py" or "bare.py" or "cube.py" => (Log(PI / 50), [("a", 0.5), ("b", 0.5)]),
        "smooth.py" => (2.5 * Log(PI / 50), [("a", 0.5), ("e", 0.5)]),
        "worker.py" => (Log(PI / 50) / 2, [("a", 0.5)]),
        "density.py" => (-Log(101) / 2, [("a", 0.5)]),
        "conjugate.py" => (Log(0.5 / Sqrt(4.25) * 6 / 81) - (2 / 4.25), [("a", 12.25 / 4.25), ("b", 4.0 / 3)]),
        "parts.py" or "peaks.py" => (2 * Log(BesselI0(4)), [("a", 0.5), ("b", 0.5)]),
        "wide_peaks.py" => (2 * Log(BesselI0(4)), [("a", 0.5), ("u", 0.9)]),
        "wide.py" => (
            Enumerable.Range(0, 21).Sum(i => (-Log(2) / 2) - (Pow(1 - (i / 10.0), 2) / 4)), [("a", 0.5), ("u", -0.5)]),
        "bernoulli.stan" => (BetaLn(3, 9), [("theta", 0.25), ("next", 0.25)]),
        "counts.bug" => (GammaLn(10) - (10 * Log(4)) - Log(6 * 24), [("a", 2.5)]),
        "groups.bug" => (JagsModels.Exchangeable([1.2, -0.4, 2.1, 0.7], 1.25, 4), [("a", 3.6 / (4 + (1.25 / 4)))]),
        "three_taxa.xml" => (
            Log(ThreeTaxa.Masses().Sum()), [("popSize", ThreeTaxa.Masses(power: 1).Sum() / ThreeTaxa.Masses().Sum())]),
        "fixed_size.xml" => (
            Log(ThreeTaxa.Masses((first, second) => ThreeTaxa.Coalescent(0.2, first, second)).Sum()),
            [("popSize", 0.2)]),
        _ => throw new ArgumentException($"The answers of {model} are not known.", nameof(model)),
    };
}
