using Dovecote.Explorers;

namespace Dovecote.Multilevel;

/// <summary>Minus the Hessian among some coordinates, from one difference of gradients for each colour.</summary>
internal sealed class SparseHessian(LatentSet set)
{
    /// <summary>The shortest step, as a share of its coordinate, that keeps four digits.</summary>
    public const double LeastStep = 1e-12;

    private readonly double[] _steps = new double[set.Count];

    /// <summary>The entries, as in the set's pattern. They are not all finite if a point was impossible.</summary>
    public double[] Values { get; } = new double[set.Pattern.Rows.Length];

    /// <summary>Steps from a differentiated point by a share of each member's scale.</summary>
    public async Move Measure(Walker walker, Point at, Point scratch, double[] scales, double share)
    {
        for (var colour = 0; colour < set.OfColour.Length; colour++)
        {
            at.Position.CopyTo(scratch.Position, 0);
            foreach (var j in set.OfColour[colour])
            {
                var from = at.Position[set.Coordinates[j]];
                var to = from + Math.Max(share * scales[j], LeastStep * Math.Abs(from));
                (scratch.Position[set.Coordinates[j]], _steps[j]) = (to, to - from);
            }

            await walker.Differentiate(scratch);
            if (!double.IsFinite(scratch.LogDensity))
            {
                Values[0] = double.NaN;
                return;
            }

            Keep(colour, at.Gradient, scratch.Gradient);
        }

        Substitute();
    }

    /// <summary>Puts the change in each member's gradient in the entry of its column that has this colour.</summary>
    private void Keep(int colour, double[] before, double[] after)
    {
        var (starts, rows, colours) = (set.Pattern.Starts, set.Pattern.Rows, set.Colours);
        for (var j = 0; j < _steps.Length; j++)
        {
            for (var entry = starts[j]; entry < starts[j + 1]; entry++)
            {
                if (colours[rows[entry]] == colour)
                {
                    Values[entry] = before[set.Coordinates[j]] - after[set.Coordinates[j]];
                    break;
                }
            }
        }
    }

    /// <summary>Takes out of each change the part that is due to earlier members, whose entries are known.</summary>
    private void Substitute()
    {
        var (starts, rows, colours) = (set.Pattern.Starts, set.Pattern.Rows, set.Colours);
        Span<double> known = stackalloc double[set.OfColour.Length];
        for (var j = 0; j < _steps.Length; j++)
        {
            for (var entry = starts[j]; entry < starts[j + 1]; entry++)
            {
                known[colours[rows[entry]]] = 0;
            }

            foreach (var (earlier, entry) in set.Pattern.Left(j))
            {
                known[colours[earlier]] += Values[entry] * _steps[earlier];
            }

            for (var entry = starts[j]; entry < starts[j + 1]; entry++)
            {
                Values[entry] = (Values[entry] - known[colours[rows[entry]]]) / _steps[rows[entry]];
            }
        }
    }
}
