using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Tries a model on a few reference draws before a run, so that a broken one fails in its first second.
/// </summary>
internal static class Preflight
{
    /// <summary>Enough for a majority, and few enough for a costly model.</summary>
    private const int Points = 4;

    /// <summary>A model that is nearly always impossible is left to the sampler, which tries far longer.</summary>
    private const int Attempts = 32;

    /// <summary>Returns the points tried, by whose log posterior a resumed run recognises its model.</summary>
    public static List<Point> Run(Model model, RandomStream random, NaNPolicy onNaN, Spelling spelling = Spelling.Flag)
    {
        var walker = new ModelWalker(model, random, onNaN, queue: null) { Spelling = spelling };
        var points = PossiblePoints(walker);
        RequireRepeatable(model, points);
        if (points.Count > 0)
        {
            model.Describe(points[0].Position, random, new double[model.Names.Count]);
        }

        return points;
    }

    /// <summary>
    /// Checks the model's gradient, if it has one, unless the user chose an explorer that does without.
    /// </summary>
    public static void CheckGradient(RunContext context, Model? model, Explorer? chosen)
    {
        if (model is { HasGradient: true } && chosen?.NeedsGradient != false)
        {
            CheckGradient(
                model, context.Streams(StreamPurpose.Preflight), context.Options.OnNaN, context.Options.Spelling);
        }
    }

    /// <summary>Throws if a gradient is surely wrong. Returns the number of points at which it was checked.</summary>
    public static int CheckGradient(
        Model model, RandomStream random, NaNPolicy onNaN, Spelling spelling = Spelling.Flag)
    {
        var walker = new ModelWalker(model, random, onNaN, queue: null) { Spelling = spelling };
        var points = PossiblePoints(walker);
        if (points.Count > 0)
        {
            new GradientCheck(walker, ofPrior: false).Run(points);
            if (model.Prior is DensityReference)
            {
                new GradientCheck(walker, ofPrior: true).Run(points);
            }
        }

        return points.Count;
    }

    /// <summary>Whether two log densities at one point are the same but for rounding.</summary>
    public static bool Agree(double first, double second, double tolerance) =>
        Math.Abs(second - first) <= tolerance * (1 + Math.Abs(first));

    private static List<Point> PossiblePoints(ModelWalker walker)
    {
        var points = new List<Point>();
        for (var attempt = 0; attempt < Attempts && points.Count < Points; attempt++)
        {
            var point = new Point(walker.Model.Dimension);
            var initial = attempt == 0 && walker.Model.TryGetInitial(point.Position);
            _ = initial ? walker.Evaluate(point) : walker.Draw(point);
            if (double.IsFinite(point.LogDensity))
            {
                points.Add(point);
            }
        }

        return points;
    }

    /// <summary>Evaluates the points again in reverse order; a vectorised model gets them as one batch.</summary>
    public static void RequireRepeatable(Model model, List<Point> points)
    {
        var queue = model.IsBatched ? new BatchQueue() : null;
        var again = Enumerable.Reverse(points).Select(point =>
        {
            var walker = new ModelWalker(model, new(0), NaNPolicy.Reject, queue);
            walker.Current.CopyFrom(point);
            _ = walker.Evaluate(walker.Current);
            return (Before: point.LogDensity, walker.Current);
        }).ToList();
        queue?.Drain();

        // Vectorised libraries round differently with the size of a batch; single precision shows in the sixth digit.
        var tolerance = model.IsBatched ? 1e-5 : 1e-10;
        foreach (var (before, point) in again)
        {
            if (!Agree(before, point.LogDensity, tolerance))
            {
                throw new ModelFailureException(
                    "The model is noisy or keeps state: " +
                    Text.Of($"it gave {before:R} and then {point.LogDensity:R} at ") +
                    $"{Failures.Point(model, point.Position)}. It must return the same value for the same point: " +
                    "fix its random seed, and do not change data between calls or mix the rows of a batch.");
            }
        }
    }
}
