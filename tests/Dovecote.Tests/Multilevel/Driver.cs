using Dovecote.Multilevel;

namespace Dovecote.Tests.Multilevel;

/// <summary>Runs the parts on one scalar walker, whose moves end at once.</summary>
internal static class Driver
{
    /// <summary>A walker on the posterior, to which overflow is an impossible point.</summary>
    public static ModelWalker Walker(this MultilevelProblem problem, long seed, BatchQueue? queue = null) =>
        new(problem.Model, new(seed), NaNPolicy.Reject, queue) { SurvivesFailures = true };

    public static Structure? Find(
        MultilevelProblem problem, out long gradients, Space? space = null, Anchor? around = null)
    {
        var walker = problem.Walker(1);
        var structure = StructureSearch.Find(
            (count, width, work) =>
            {
                var rows = new double[count * width];
                for (var item = count - 1; item >= 0; item--)
                {
                    _ = work(walker, item, rows.AsMemory(item * width, width));
                }

                return rows;
            },
            space ?? walker.Space,
            around ?? Anchor.At(new double[problem.Dimension]),
            new(2));
        gradients = walker.Tally.Evaluations;
        return structure;
    }

    public static Structure Find(MultilevelProblem problem) => Find(problem, out _)!;

    public static CorrectionPilot.Trial Pilot(MultilevelProblem problem, Structure structure)
    {
        var pilot = new CorrectionPilot(structure);
        _ = pilot.Choose(problem.Walker(3), problem.Truth, Anchor.At(new double[problem.Dimension]));
        return pilot.Best;
    }

    /// <summary>Requires a mean within four standard errors, which must be small enough to mean something.</summary>
    public static void ExpectMean(double exact, IReadOnlyList<double> values, double widestError)
    {
        var mean = values.Average();
        var error = Math.Sqrt(values.Average(value => Math.Pow(value - mean, 2)) / values.Count);
        Assert.InRange(error, 0, widestError);
        Assert.InRange(mean - exact, (-4 * error) - 1e-7, (4 * error) + 1e-7);
    }
}
