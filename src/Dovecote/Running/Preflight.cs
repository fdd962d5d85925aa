using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Tries a model on a few reference draws before a run, so that a broken one fails in its first second.</summary>
internal static class Preflight
{
    private const int Points = 4;
    private const int Attempts = 32;

    /// <summary>Returns the log posterior at the points tried, by which a resumed run recognises its model.</summary>
    public static double[] Run(Model model, RandomStream random, NaNPolicy onNaN)
    {
        var walker = new ModelWalker(model, random, onNaN, queue: null);
        var points = new List<Point>();
        for (var attempt = 0; attempt < Attempts && points.Count < Points; attempt++)
        {
            var point = new Point(model.Dimension);
            var initial = attempt == 0 && model.TryGetInitial(point.Position);
            _ = initial ? walker.Evaluate(point) : walker.Draw(point);
            if (double.IsFinite(point.LogDensity))
            {
                points.Add(point);
            }
        }

        RequireRepeatable(walker, points);
        if (points.Count > 0)
        {
            model.Describe(points[0].Position, random, new double[model.Names.Count]);
        }

        return [.. points.Select(point => point.LogDensity)];
    }

    /// <summary>Evaluates the points again in reverse order; a vectorised model gets them as one batch.</summary>
    private static void RequireRepeatable(ModelWalker first, List<Point> points)
    {
        var model = first.Model;
        var queue = model.IsBatched ? new BatchQueue() : null;
        var again = Enumerable.Reverse(points).Select(point =>
        {
            var walker = new ModelWalker(model, first.Random, NaNPolicy.Reject, queue);
            walker.Current.CopyFrom(point);
            _ = walker.Evaluate(walker.Current);
            return (Before: point.LogDensity, walker.Current);
        }).ToList();
        queue?.Drain();

        // Vectorised libraries round differently with the size of a batch; single precision shows in the sixth digit.
        var tolerance = model.IsBatched ? 1e-5 : 1e-10;
        foreach (var (before, point) in again)
        {
            if (!(Math.Abs(point.LogDensity - before) <= tolerance * (1 + Math.Abs(before))))
            {
                throw new ModelFailureException(
                    Text.Of($"The model is noisy or keeps state: it gave {before:R} and then {point.LogDensity:R} at ") +
                    $"{Failures.Point(model, point.Position)}. It must return the same value for the same point: " +
                    "fix its random seed, and do not change data between calls or mix the rows of a batch.");
            }
        }
    }
}
