namespace Dovecote;

/// <summary>
/// Whether a black-box kernel preserves its target. Annealed importance sampling (Neal 2001) carries draws from the
/// reference up a ladder, weighted so that they stand for each rung's distribution however badly the kernel mixes. A
/// correct step then changes no weighted mean: so each trial's sum of weighted changes has expectation zero.
/// </summary>
internal sealed class AnnealedTest(Specimen specimen, CheckOptions options)
{
    /// <summary>Bounds the cost of a trial, which takes a step on every rung.</summary>
    private const int MaxRungs = 20;

    /// <summary>The ladder needs the spread of the log-likelihood only roughly.</summary>
    private const int PilotSteps = 30;

    /// <summary>
    /// A narrow peak that the pilot missed must show in the weights before it draws the kernel to it.
    /// </summary>
    private const double LongestStep = 0.125;

    /// <summary>The effective share of a sample that survives the move from one rung to the next.</summary>
    private const double Overlap = 0.9;

    /// <summary>
    /// Rungs whose weights are more uneven than this effective share are left out: their sums are not normal.
    /// </summary>
    private const double MinEffectiveShare = 0.2;

    public Finding Run()
    {
        var ladder = Ladder();
        var trials = options.Collect(options.Steps / ladder.Count, () => Anneal(ladder));
        var minShare = Math.Max(MinEffectiveShare, (double)KernelChecks.MinSample / trials.Count);
        var weights = ladder.Select((_, rung) => Normalised(trials.Select(trial => trial.LogWeights[rung])))
            .TakeWhile(rung => EffectiveShare(rung) >= minShare)
            .ToList();
        if (weights.Count == 0)
        {
            return trials.Count < options.Steps / ladder.Count
                ? KernelChecks.TooSlow
                : Finding.Warn("Not tested: the path leaves the reference too abruptly.");
        }

        if (trials.TrueForAll(trial => trial.States.All(state => state.SequenceEqual(trial.States[0])))
            && trials.Exists(trial => !trial.States[0].SequenceEqual(trials[0].States[0])))
        {
            return Finding.Fail("Above beta 0 the state never moved. Look for a move that is always rejected.");
        }

        List<(string, double)> tests = [];
        for (var feature = 0; feature < specimen.Features.Count; feature++)
        {
            var name = specimen.Features[feature];
            tests.AddRange(Drifts(trials, weights, feature, score => score).Select(p => ($"the mean of {name}", p)));
            tests.AddRange(
                Drifts(trials, weights, feature, score => score * score).Select(p => ($"the spread of {name}", p)));
        }

        return Finding.OfTests(
            tests,
            Text.Of($"{trials.Count} annealed draws keep their distribution, ") +
            Text.Of($"from beta 0 to {ladder[weights.Count - 1]:G2}"),
            what => $"Exploring does not preserve the density that log_potential gives: it shifts {what}. " +
                "Check the acceptance ratio: its beta, its prior and any Hastings term.");
    }

    private static double[] Normalised(IEnumerable<double> logWeights)
    {
        double[] logs = [.. logWeights];
        var total = LogSpace.Sum(logs);
        return Array.ConvertAll(logs, log => Math.Exp(log - total));
    }

    private static double EffectiveShare(double[] weights) => 1 / (weights.Length * Vectors.Dot(weights, weights));

    /// <summary>
    /// P-values for the drift of a bounded score of one feature, over the first 1, 2, 4, ... rungs and over all.
    /// </summary>
    private static IEnumerable<double> Drifts(
        List<Trial> trials, List<double[]> weights, int feature, Func<double, double> shape)
    {
        var sums = new double[trials.Count];
        for (var rung = 0; rung < weights.Count; rung++)
        {
            // Scaled by the states before and after alike, the score favours neither.
            var states = trials.SelectMany(trial => trial.States[rung..(rung + 2)]);
            double[] pooled = [.. states.Select(state => state[feature]).Where(double.IsFinite).Order()];
            var (centre, scale) = pooled.Length == 0 ? (0, 1) : (pooled[pooled.Length / 2], Spread(pooled));
            for (var i = 0; i < sums.Length; i++)
            {
                var before = trials[i].States[rung][feature];
                var after = trials[i].States[rung + 1][feature];
                sums[i] += weights[rung][i] * (Score(after) - Score(before));
            }

            if (int.IsPow2(rung + 1) || rung == weights.Count - 1)
            {
                var squares = Vectors.Dot(sums, sums);
                yield return squares == 0 ? 1 : 2 * StandardNormal.Cdf(-Math.Abs(sums.Sum()) / Math.Sqrt(squares));
            }

            double Score(double value) => double.IsNaN(value) ? 0 : shape(Math.Tanh((value - centre) / scale));
        }
    }

    /// <summary>The width of the middle four fifths, or of all where those are tied.</summary>
    private static double Spread(double[] sorted) =>
        sorted[^(1 + (sorted.Length / 10))] - sorted[sorted.Length / 10] is > 0 and var middle ? middle
        : sorted[^1] - sorted[0] is > 0 and var whole ? whole
        : 1;

    /// <summary>
    /// Rungs that overlap well, by a short pilot chain. A poor ladder weakens the test, but cannot mislead it.
    /// </summary>
    private List<double> Ladder()
    {
        List<double> ladder = [];
        for (var beta = 0.0; beta < 1 && ladder.Count < MaxRungs; ladder.Add(beta))
        {
            var likelihoods = options.Collect(PilotSteps, () => PilotStep(beta), share: 1.0 / MaxRungs);
            var step = LongestStep;
            while (step > 1e-300 && EffectiveShare(Normalised(likelihoods.Select(value => step * value))) < Overlap)
            {
                step *= 0.8;
            }

            beta = Math.Min(1, beta + step);
        }

        // More steps at the top give a slow kernel time to show its drift.
        return [.. ladder, .. Enumerable.Repeat(ladder[^1], Math.Min(3, MaxRungs - ladder.Count))];
    }

    private double PilotStep(double beta)
    {
        if (beta == 0 || double.IsNegativeInfinity(specimen.LogDensity(beta)))
        {
            specimen.DrawAbove();
        }
        else
        {
            specimen.Explore(beta);
        }

        return specimen.LogLikelihood();
    }

    /// <summary>Impossible draws have no weight, so they are passed over.</summary>
    private Trial Anneal(List<double> ladder)
    {
        specimen.DrawAbove();
        var trial = new Trial(new double[ladder.Count], new double[ladder.Count + 1][]);
        trial.States[0] = specimen.Observe();
        var logWeight = 0.0;
        var logDensity = trial.States[0][1];
        for (var rung = 0; rung < ladder.Count; rung++)
        {
            logWeight += specimen.LogDensity(ladder[rung]) - logDensity;
            if (double.IsFinite(logWeight))
            {
                specimen.Explore(ladder[rung]);
                logDensity = specimen.LogDensity(ladder[rung]);
            }

            trial.LogWeights[rung] = logWeight;
            trial.States[rung + 1] = double.IsFinite(logDensity)
                ? specimen.Observe()
                : throw new ModelFailureException(
                    Text.Of($"Exploring at beta = {ladder[rung]:G6} moved to a state of zero density."));
        }

        return trial;
    }

    /// <param name="LogWeights">The weight on arriving at each rung.</param>
    /// <param name="States">What was seen of the draw, and after each rung's step.</param>
    private sealed record Trial(double[] LogWeights, double[][] States);
}
