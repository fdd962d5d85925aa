using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Statistical checks of a sampler's moves. All start from its draws at beta 0, so none needs it to mix.
/// </summary>
internal sealed class KernelChecks(Specimen specimen, CheckOptions options)
{
    /// <summary>A kernel that ignores the threshold may stay above it for a step or two by chance.</summary>
    private const int StepsAboveThreshold = 4;

    /// <summary>With fewer states than this, no test could fail.</summary>
    public const int MinSample = 100;

    private bool _drawsAreIndependent;

    public static Finding TooSlow =>
        Finding.Warn("Not tested: too few steps fit in the time allowed. Check a smaller case, or raise --seconds.");

    private int Sample => options.Steps / 20;

    public static Finding Untestable => Finding.Warn("Not tested: that needs independent draws from the reference.");

    /// <summary>
    /// A draw must forget the state before it: neither follow it, nor remember having been at the target.
    /// </summary>
    public Finding Reference()
    {
        var trials = options.Collect(Sample, () =>
        {
            specimen.Explore(0);
            var first = specimen.Observe();
            specimen.Explore(0);
            var second = specimen.Observe();
            specimen.Explore(double.IsFinite(second[0]) ? 1 : 0);
            return (First: first, Second: second);
        });
        if (trials.Count < MinSample)
        {
            return TooSlow;
        }

        var finding = Finding.OfTests(
            specimen.Features.SelectMany((name, i) =>
                Independence(trials.ConvertAll(trial => (trial.First[i], trial.Second[i]))).Select(p => (name, p))),
            Text.Of($"{2 * trials.Count} draws at beta 0 look independent"),
            name =>
                $"At beta 0, {name} depends on the state before. " +
                "There the sampler must draw afresh from the reference.");
        _drawsAreIndependent = finding.Grade == Grade.Pass;
        return finding;
    }

    public Finding Tempered() => _drawsAreIndependent ? new AnnealedTest(specimen, options).Run() : Untestable;

    /// <summary>
    /// Rejection gives exact draws above a threshold, which the kernel must leave distributed as they are.
    /// </summary>
    public Finding Threshold()
    {
        if (!_drawsAreIndependent)
        {
            return Untestable;
        }

        var levels = options.Collect(MinSample, () =>
        {
            specimen.DrawAbove();
            return specimen.LogLikelihood();
        });
        levels.Sort();

        // As in a run, the threshold lies just above a level that states have, clear of rounding.
        var threshold = levels.Take((levels.Count * 2 / 3) + 1).Select(level => level + (1e-10 * (1 + Math.Abs(level))))
            .LastOrDefault(level => level < levels[^1], double.NaN);
        if (double.IsNaN(threshold))
        {
            return Finding.Warn("Not tested: every draw from the reference had the same log-likelihood.");
        }

        var trials = options.Collect(Sample, () => ExploreAbove(threshold));
        if (trials.Find(trial => trial.After[0] <= threshold).After is [var outside, ..])
        {
            return Finding.Fail(
                Text.Of($"Asked to stay above {threshold:R}, it went to a log-likelihood of {outside:R}."));
        }

        if (trials.Count < MinSample)
        {
            return TooSlow;
        }

        return trials.TrueForAll(trial => trial.Before.SequenceEqual(trial.After))
            ? Finding.Warn("Above a threshold the state never moved, so new live points would be copies.")
            : Finding.OfTests(
                Shifts(specimen.Features, trials),
                Text.Of($"{trials.Count} exact draws above a threshold keep their distribution"),
                name => $"Exploring above a threshold shifts {name}. " +
                    "It must preserve the reference there, and not weigh by the likelihood.");
    }

    /// <summary>For each named number, the p-value that moves have left its distribution as it was.</summary>
    public static IEnumerable<(string Of, double P)> Shifts(
        IEnumerable<string> names, List<(double[] Before, double[] After)> moves) =>
        names.Select((name, i) => (name, InvarianceTest.Paired(
            moves.ConvertAll(move => move.Before[i]), moves.ConvertAll(move => move.After[i]))));

    /// <summary>
    /// P-values for whether the second of each pair is distributed like the first, and unrelated to it.
    /// </summary>
    private static double[] Independence(List<(double First, double Second)> pairs)
    {
        double[] seconds = [.. pairs.OrderBy(pair => pair.First).Select(pair => pair.Second)];
        return
        [
            InvarianceTest.TwoSample(pairs.Select(pair => pair.First), seconds),
            InvarianceTest.TwoSample(seconds[..(seconds.Length / 2)], seconds[(seconds.Length / 2)..]),
        ];
    }

    private (double[] Before, double[] After) ExploreAbove(double threshold)
    {
        specimen.DrawAbove(threshold);
        var before = specimen.Observe();
        for (var step = 0; step < StepsAboveThreshold && specimen.LogLikelihood() > threshold; step++)
        {
            ((IThresholdReplica)specimen.Replica).ExploreAbove(threshold, specimen.Random);
        }

        return (before, specimen.Observe());
    }
}
