using Dovecote.Distributions;
using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Search;

/// <summary>Posteriors that samplers get wrong by themselves.</summary>
internal static class Hidden
{
    /// <summary>Equal masses at 0.3 and 0.7, of which the second is half as wide. log Z is 0.</summary>
    public static double Pair(ReadOnlySpan<double> x) =>
        LogSpace.Add(LogNormals(x, 0.3, 0.04), LogNormals(x, 0.7, 0.02)) - Math.Log(2);

    public static Model Pair10 => Model.FromTransform(10, null, Pair);

    /// <summary>log Z is log 101.</summary>
    public static Model Core20 => Model.FromTransform(
        20, null, x => LogSpace.Add(LogNormals(x, 0.5, 0.1), Math.Log(100) + LogNormals(x, 0.5, 0.01)));

    /// <summary>log Z is 0, and the means are 0 and 9.</summary>
    public static Model ThinBanana =>
        Model.FromDensity(2, x => LogNormals(x[..1], 0, 3) + LogNormals([x[1] - (x[0] * x[0])], 0, 0.1));

    /// <summary>A box of 1e-4 of the prior, with a penalty outside it. log Z is -9.366.</summary>
    public static Model Penalised(double penalty) => Model.From(
        [new Uniform(0, 1), new Uniform(0, 1)],
        x => Math.Abs(x[0] - 0.3) > 0.005 || Math.Abs(x[1] - 0.6) > 0.005
            ? penalty
            : -0.5 * Math.Pow((x[0] - 0.3) / 0.005, 2));

    public static RunResult Run(string method, Model model, int? search = null, bool refine = true, long seed = 1) =>
        method == "pt"
            ? ParallelTempering.Run(model, new() { Search = search, Refine = refine, Seed = seed })
            : NestedSampling.Run(model, new() { LivePoints = 100, Search = search, Refine = refine, Seed = seed });
}
