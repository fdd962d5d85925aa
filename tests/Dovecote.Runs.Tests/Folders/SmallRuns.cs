namespace Dovecote.Runs.Tests;

/// <summary>Quick runs of a two-parameter Gaussian, to fill run folders.</summary>
internal static class SmallRuns
{
    public static Model Gaussian(params string[] names) => Model.FromTransform(
        Math.Max(2, names.Length),
        null,
        x => -50 * (((x[0] - 0.5) * (x[0] - 0.5)) + ((x[1] - 0.4) * (x[1] - 0.4))),
        new() { Names = names.Length > 0 ? names : ["a", "b"] });

    public static TemperingResult Temper(RunStore? store, int rounds = 5, Model? model = null) =>
        ParallelTempering.Run(
            model ?? Gaussian(), new() { Chains = 4, Rounds = rounds, Refine = false, Store = store });

    public static TemperingResult Create(string path, int rounds = 5, Model? model = null)
    {
        using var folder = RunFolder.Create(path);
        return Temper(folder, rounds, model);
    }

    public static TemperingResult Resume(string path, int rounds)
    {
        using var folder = RunFolder.Resume(path);
        return Temper(folder, rounds);
    }
}
