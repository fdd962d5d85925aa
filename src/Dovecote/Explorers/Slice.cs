namespace Dovecote.Explorers;

/// <summary>
/// One slice-sampling update along a line: a bracket placed at random around the current point, then shrinkage
/// (Neal 2003, figure 5). Tempering and nested sampling differ only in the lines that they choose.
/// </summary>
internal sealed class Slice(int dimension)
{
    /// <summary>Enough to shrink by 1e-40. Giving up after a fixed count is itself reversible.</summary>
    private const int MostShrinks = 200;

    private readonly Point _proposal = new(dimension);

    /// <summary>The line's direction; its length is the width of the bracket. It must not depend on the walker's state.</summary>
    public double[] Direction { get; } = new double[dimension];

    public async Move Advance(Walker walker)
    {
        // The height is kept relative to the current density, whose size could otherwise swallow it.
        var drop = -walker.Random.NextExponential();
        var left = -walker.Random.NextOpen();
        var right = left + 1;
        for (var shrinks = 0; shrinks < MostShrinks; shrinks++)
        {
            var t = left + ((right - left) * walker.Random.NextOpen());
            Vectors.AddScaled(walker.Current.Position, t, Direction, _proposal.Position);
            await walker.Evaluate(_proposal);
            if (_proposal.LogDensity - walker.Current.LogDensity > drop)
            {
                walker.Current.CopyFrom(_proposal);
                return;
            }

            (left, right) = t < 0 ? (t, right) : (left, t);
        }
    }
}
