using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Tests a prior's sampler against its log density, without calling the likelihood. Some methods use the one and some
/// the other, so log Z is right only if they describe one normalised distribution.
/// </summary>
internal sealed class PriorCheck
{
    /// <summary>The trials that a vectorised prior gets in one call.</summary>
    public const int Batch = 100;

    /// <summary>Enough to show a scale that is a tenth too wide.</summary>
    public const int FullBatches = 40;

    /// <summary>A run first tries this many, and the full number only if they raise a doubt.</summary>
    private const int ScreeningBatches = 5;

    /// <summary>
    /// A right prior must first raise a doubt and then fail afresh, at <see cref="Finding.Significance"/>. With two
    /// tests, that is under one run in a million.
    /// </summary>
    private const double Doubt = 0.04;

    /// <summary>Enough for a sampler that disagrees with its density to drift visibly.</summary>
    private const int MinSteps = 6;

    /// <summary>Steps in all coordinates at once follow a narrow ridge, which steps in one cannot.</summary>
    private const int JointSteps = 2;

    /// <summary>Of more, half this many at each end are tested, where hyperparameters are usually put.</summary>
    private const int MaxCoordinates = 128;

    /// <summary>The draws that give steps their scale, and the envelope its shape.</summary>
    private const int PilotDraws = 256;

    private readonly Model _model;
    private readonly RandomStream _random;
    private readonly bool _survivesFailures;
    private readonly double[][] _pilot;
    private readonly PriorEnvelope? _envelope;

    /// <param name="model">One that this check <see cref="Suits"/>.</param>
    /// <param name="random">For this check alone.</param>
    /// <param name="survivesFailures">Whether a point at which the density fails is just outside the prior.</param>
    public PriorCheck(Model model, RandomStream random, bool survivesFailures)
    {
        (_model, _random, _survivesFailures) = (model, random, survivesFailures);
        _pilot = [.. Draw(PilotDraws).Where(draw => double.IsFinite(draw.LogPrior)).Select(draw => draw.Z)];
        _envelope = PriorEnvelope.Around(_pilot);
        Coordinates =
        [
            .. Enumerable.Range(0, model.Dimension)
                .Where(i => i < MaxCoordinates / 2 || i >= model.Dimension - (MaxCoordinates / 2)),
        ];
    }

    /// <summary>Those that are tested.</summary>
    public int[] Coordinates { get; }

    public static bool Suits(Model model) => model.Prior is DensityReference { Kind: ReferenceKind.Exact };

    /// <summary>Throws if the sampler and the density surely disagree. A right prior costs little.</summary>
    public static void Require(Model model, RandomStream random, CancellationToken cancellation)
    {
        var check = new PriorCheck(model, random, survivesFailures: true);
        List<T> Repeat<T>(int batches, Func<T[]> batch) =>
        [
            .. Enumerable.Range(0, batches).SelectMany(_ =>
            {
                cancellation.ThrowIfCancellationRequested();
                return batch();
            }),
        ];

        var walks = Repeat(ScreeningBatches, () => check.Walk(check.Coordinates));
        var shifts = Shifts(walks).ToList();
        if (walks.Exists(walk => walk.Outside is not null) || shifts.Min() * shifts.Count < Doubt)
        {
            int[] suspect = [check.Coordinates[shifts.IndexOf(shifts.Min())]];
            Throw(check.Sampler(suspect, Repeat(FullBatches, () => check.Walk(suspect))));
        }

        if (PriorEnvelope.PValue(Repeat(ScreeningBatches, check.Weigh)) < Doubt)
        {
            Throw(Mass(Repeat(FullBatches, check.Weigh)));
        }

        static void Throw(Finding finding)
        {
            if (finding.Grade == Grade.Fail)
            {
                throw new ModelFailureException(finding.Detail);
            }
        }
    }

    /// <summary>Judges some results of <see cref="Weigh"/>.</summary>
    public static Finding Mass(List<(double AtDraw, double AtEnvelope)> logRatios) => logRatios.Count == 0
        ? Finding.Pass("not tested, since the sampler repeats values")
        : Finding.OfTests(
            [("", PriorEnvelope.PValue(logRatios))],
            Text.Of($"{logRatios.Count} draws agree that the prior's density integrates to 1"),
            _ => "The prior's log density is not normalised: the log of its integral is about " +
                Text.Of($"{PriorEnvelope.LogMass(logRatios):G3}, not 0, so log Z would be wrong. ") +
                "Add its missing constants, or leave out the sampler, and Dovecote will normalise it.");

    /// <summary>Judges some results of <see cref="Walk"/>.</summary>
    public Finding Sampler(int[] coordinates, List<PriorWalk> walks) =>
        walks.Find(walk => walk.Outside is not null)?.Outside is { } outside
            ? Finding.Fail(
                $"The prior's sampler drew {Failures.Point(_model, outside)}, where its log density is not finite.")
            : Finding.OfTests(
                coordinates.Select(NameOf).Zip(Shifts(walks)),
                Text.Of($"{walks.Count} draws match the prior's density"),
                name => $"The prior's sampler and its log density disagree about '{name}', so log Z would be wrong.");

    /// <summary>
    /// A batch of draws, before and after Metropolis steps under the density. If the two match, the steps leave the
    /// draws' distribution as it is. A step is the difference of two other draws, so it is symmetric and well scaled.
    /// </summary>
    public PriorWalk[] Walk(int[] coordinates)
    {
        var starts = Draw(Batch);
        var states = starts.ToArray();
        var single = Math.Max(MinSteps, coordinates.Length);
        for (var step = 0; step < single + JointSteps && _pilot.Length > 0; step++)
        {
            var moved = step < single ? coordinates[step % coordinates.Length] : (int?)null;
            var proposals = Evaluate([.. states.Select(state => Propose(state.Z, moved))]);
            for (var n = 0; n < Batch; n++)
            {
                var rise = proposals[n].LogPrior - states[n].LogPrior;
                states[n] = double.IsFinite(rise) && rise > -_random.NextExponential() ? proposals[n] : states[n];
            }
        }

        return
        [
            .. starts.Zip(states, (start, end) => new PriorWalk(
                Array.ConvertAll(coordinates, i => start.Z[i]),
                Array.ConvertAll(coordinates, i => end.Z[i]),
                double.IsFinite(start.LogPrior) || start.Z.Any(IsRoundedOff) ? null : start.Z)),
        ];
    }

    /// <summary>A batch of logs of the prior's density over the envelope's, at a draw from each.</summary>
    public (double AtDraw, double AtEnvelope)[] Weigh() => _envelope is not { } envelope ? [] :
    [
        .. Draw(Batch).Zip(
            Evaluate([.. Enumerable.Range(0, Batch).Select(_ => envelope.Draw(_random))]),
            (own, other) => (
                double.IsFinite(own.LogPrior) ? own.LogPrior - envelope.LogDensity(own.Z) : double.PositiveInfinity,
                double.IsFinite(other.LogPrior)
                    ? other.LogPrior - envelope.LogDensity(other.Z)
                    : double.NegativeInfinity)),
    ];

    private static IEnumerable<double> Shifts(List<PriorWalk> walks) => walks[0].Before.Select((_, i) =>
        InvarianceTest.Paired(walks.ConvertAll(walk => walk.Before[i]), walks.ConvertAll(walk => walk.After[i])));

    /// <summary>A right sampler of a vague gamma or beta often rounds to the very end of the support.</summary>
    private static bool IsRoundedOff(double value) => Math.Abs(value) is < 1e-300 or 1 or > 1e300;

    private string NameOf(int coordinate) =>
        _model.Options.Output is null ? _model.Names[coordinate] : Text.Of($"coordinate {coordinate + 1}");

    private double[] Propose(double[] from, int? coordinate)
    {
        double[] z = [.. from], a = _pilot[_random.NextInt(_pilot.Length)], b = _pilot[_random.NextInt(_pilot.Length)];
        for (var i = coordinate ?? 0; i <= (coordinate ?? z.Length - 1); i++)
        {
            z[i] += a[i] - b[i];
        }

        _model.Space.Wrap(z);
        return z;
    }

    private (double[] Z, double LogPrior)[] Draw(int count) => Evaluate([.. Enumerable.Range(0, count).Select(_ =>
    {
        var z = new double[_model.Dimension];
        try
        {
            _model.Prior.Draw(_random, z);
            return z;
        }
        catch (Exception error) when (Failures.IsModels(error))
        {
            throw new ModelFailureException($"Drawing from the prior failed: {error.Message}", error);
        }
    })]);

    private (double[] Z, double LogPrior)[] Evaluate(double[][] points)
    {
        if (_model.Prior.IsBatched && points.Length > 1)
        {
            try
            {
                var values = new double[points.Length];
                _model.Prior.EvaluateBatch([.. points.SelectMany(z => z)], values);
                return [.. points.Zip(values)];
            }
            catch (Exception error) when (Failures.IsModels(error))
            {
                // One at a time shows which points fail.
            }
        }

        return Array.ConvertAll(points, z =>
        {
            try
            {
                return (z, _model.Prior.Evaluate(z));
            }
            catch (Exception error) when (Failures.IsModels(error))
            {
                return _survivesFailures ? (z, double.NaN) : throw Failures.At(_model, z, "in the prior", error);
            }
        });
    }
}

/// <summary>The tested coordinates of a draw, before and after some steps.</summary>
/// <param name="Before">As drawn.</param>
/// <param name="After">After the steps.</param>
/// <param name="Outside">The whole draw, if the density does not allow it.</param>
internal sealed record PriorWalk(double[] Before, double[] After, double[]? Outside);
