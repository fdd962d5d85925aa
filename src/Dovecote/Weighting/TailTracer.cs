using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Follows thin, curved tails beyond the end of a mixture. Draws leave such a tail at a tangent, so their weights never
/// show what lies farther along it. A climb on the density of the mass that is not covered does: it ends just beyond
/// the last component, where a new one is placed, and the next climb starts from there. All is collective.
/// </summary>
internal sealed class TailTracer(Climbers climbers)
{
    /// <summary>The tails that are followed at once.</summary>
    private const int Tracks = 4;

    /// <summary>The next climb starts this many widths on, so that it does not slide back.</summary>
    private const double Nudge = 1.5;

    /// <summary>A tail is followed no farther than this share of the mass, which no error bar would show.</summary>
    private const double MinMass = 1e-4;

    /// <summary>A new component is wider than its curvature says, so that it overlaps its neighbours.</summary>
    private const double Widening = 1.5;

    private readonly KnownMaxima _none = new(climbers.Model.Space);

    /// <summary>Tracks that the budget cut short, for next time.</summary>
    private readonly List<Track> _open = [];

    public long Evaluations => climbers.Evaluations;

    private Space Space => climbers.Model.Space;

    /// <summary>
    /// A point is not covered where the log of its weight is this far above the typical one. Weights of a sound fit
    /// scatter more widely in more dimensions.
    /// </summary>
    public double MaxGap => 1 + (0.5 * Math.Sqrt(Space.Dimension));

    /// <summary>Adds components to a fit, and returns their share of the mass.</summary>
    /// <param name="fit">The mixture.</param>
    /// <param name="sample">The weighted points that it was fitted to.</param>
    /// <param name="logTargets">The log posterior at each.</param>
    /// <param name="maxEvaluations">In all. It is never passed.</param>
    public double Extend(GrowingMixture fit, WeightedPoints sample, double[] logTargets, long maxEvaluations)
    {
        var gaps = fit.Mixture.LogDensities(sample.Points, Space);
        Vectors.AddScaled(logTargets, -1, gaps, gaps);
        var logZ = Vectors.Dot(gaps, sample.Weights) / sample.Weights.Sum();
        List<Track> tracks = [.. _open.Concat(Starts(fit.Mixture, sample, gaps, logZ)).Take(Tracks)];
        _open.Clear();
        var added = 0.0;
        while (tracks.Count > 0 && fit.Count + tracks.Count <= GrowingMixture.MaxComponents)
        {
            var mixture = fit.Mixture;
            var ends = climbers.Run(
                tracks.Count,
                maxEvaluations,
                (task, climb, writer) => Follow(climb, tracks[task].Start, mixture, logZ, writer));
            List<Track> next = [];
            foreach (var (track, reader) in tracks.Zip(ends))
            {
                var outcome = (ClimbEnd)reader.ReadInt32();
                if (outcome != ClimbEnd.New)
                {
                    _open.AddRange(outcome == ClimbEnd.Spent ? [track] : []);
                    continue;
                }

                var end = LocalMaximum.Load(reader);
                var mass = Math.Min(0.5, Math.Exp(end.LogMass - logZ));
                var gap = reader.ReadDouble() - logZ - fit.Mixture.LogDensity(end.Place, Space);
                if (mass > MinMass && gap > MaxGap)
                {
                    fit.Add([(1, new(end.Shape.Widened(Widening)))], mass);
                    added += mass;
                    next.Add(Onwards(track.From, end.Shape));
                }
            }

            tracks = next;
        }

        return added;
    }

    /// <summary>The points that are the worst covered, each in another component.</summary>
    private List<Track> Starts(BentMixture mixture, WeightedPoints sample, double[] gaps, double logZ) =>
    [
        .. Enumerable.Range(0, gaps.Length).Where(n => gaps[n] - logZ > MaxGap / 2 && sample.Weights[n] > MinMass / 100)
            .OrderByDescending(n => gaps[n])
            .Select(n => sample.Points[n].ToArray())
            .Take(10 * Tracks)
            .Select(start => (Start: start, Nearest: mixture.Components.MinBy(part => part.Distance(start, Space))!))
            .DistinctBy(track => track.Nearest)
            .Take(Tracks)
            .Select(track => new Track(track.Nearest.Shape.Centre, track.Start)),
    ];

    private Track Onwards(double[] from, Elliptical end)
    {
        // The chord is not quite the tangent, and the shape's own long axis mends that.
        var heading = new double[from.Length];
        Space.Displacement(from, end.Centre, heading);
        end.PullBack(heading);
        Vectors.Scale(heading, Nudge / Vectors.Norm(heading));
        end.Colour(heading);
        Vectors.AddScaled(end.Centre, 1, heading, heading);
        return new(end.Centre, heading);
    }

    private async Move Follow(Climb climb, double[] start, BentMixture mixture, double logZ, BinaryWriter writer)
    {
        var probe = climb.Probe;
        probe.Objective = point => point.LogDensity
            - LogSpace.Add(0, mixture.LogDensity(point.Position, Space) + logZ + MaxGap - point.LogDensity);
        await probe.At(start);
        var isPossible = double.IsFinite(probe.Value);
        await (isPossible ? climb.Run(_none, isRough: true) : Move.Done);
        var height = climb.Current.LogPrior + climb.Current.LogLikelihood;
        var isFound = isPossible && climb.End == ClimbEnd.New
            && height - logZ - mixture.LogDensity(climb.Current.Position, Space) > MaxGap;
        writer.Write((int)(isFound ? ClimbEnd.New : probe.IsSpent ? ClimbEnd.Spent : ClimbEnd.Known));
        if (isFound)
        {
            var fit = new LaplaceFit(climb);
            await fit.Run(LaplaceFit.AlongAxes(climb.Current, climb.Widths));
            fit.Result.Save(writer);
            writer.Write(climb.Current.LogPrior + climb.Current.LogLikelihood);
        }
    }

    /// <summary>Where a climb starts, and the centre of the component that it leaves behind.</summary>
    private sealed record Track(double[] From, double[] Start);
}
