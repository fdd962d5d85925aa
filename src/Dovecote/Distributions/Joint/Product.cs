namespace Dovecote.Distributions;

/// <summary>Independent distributions, univariate or joint, whose coordinates follow one another.</summary>
public sealed class Product : JointDistribution
{
    private readonly (JointDistribution Factor, Range Range)[] _blocks;

    /// <summary>Joins the factors in their order.</summary>
    public Product(params IReadOnlyList<JointDistribution> factors)
    {
        InvalidInputException.ThrowUnless(factors.Count > 0, "A product needs at least one factor.");
        var end = 0;
        _blocks = [.. factors.Select(factor => (factor, end..(end += factor.Dimension)))];
        Dimension = end;
    }

    /// <inheritdoc/>
    public override int Dimension { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<double> Mean => [.. _blocks.SelectMany(block => block.Factor.Mean)];

    internal override Parametrisation? FromCube =>
        _blocks.All(block => block.Factor.FromCube is not null)
            ? new BlockMap([.. _blocks.Select(block => (block.Factor.FromCube!, block.Range))])
            : null;

    internal override bool FillsSpace => _blocks.All(block => block.Factor.FillsSpace);

    /// <inheritdoc/>
    public override double LogDensity(ReadOnlySpan<double> x)
    {
        RequirePoint(x);
        var sum = 0.0;
        foreach (var (factor, range) in _blocks)
        {
            sum += factor.LogDensity(x[range]);
        }

        return sum;
    }

    /// <inheritdoc/>
    public override void Sample(RandomStream random, Span<double> x)
    {
        RequirePoint(x);
        foreach (var (factor, range) in _blocks)
        {
            factor.Sample(random, x[range]);
        }
    }

    /// <inheritdoc/>
    public override double Covariance(int first, int second)
    {
        var (factor, range) = _blocks.First(block => Math.Max(first, second) < block.Range.End.Value);
        var start = range.Start.Value;
        return Math.Min(first, second) < start ? 0 : factor.Covariance(first - start, second - start);
    }

    private sealed class BlockMap((Parametrisation Map, Range Range)[] blocks) : Parametrisation
    {
        public override bool HasGradient { get; } = blocks.All(block => block.Map.HasGradient);

        public override Parametrisation FromScores(ReadOnlySpan<bool> isScore)
        {
            var all = isScore.ToArray();
            return new BlockMap([.. blocks.Select(block => (block.Map.FromScores(all[block.Range])!, block.Range))]);
        }

        public override ScoreRange Reach(int coordinate)
        {
            var (map, range) = blocks.First(block => coordinate < block.Range.End.Value);
            return map.Reach(coordinate - range.Start.Value);
        }

        public override void Map(ReadOnlySpan<double> z, Span<double> x)
        {
            foreach (var (map, range) in blocks)
            {
                map.Map(z[range], x[range]);
            }
        }

        public override void PullBack(ReadOnlySpan<double> z, ReadOnlySpan<double> x, Span<double> gradient)
        {
            foreach (var (map, range) in blocks)
            {
                map.PullBack(z[range], x[range], gradient[range]);
            }
        }

        public override bool TryInvert(ReadOnlySpan<double> x, Span<double> z)
        {
            var known = true;
            foreach (var (map, range) in blocks)
            {
                known &= map.TryInvert(x[range], z[range]);
            }

            return known;
        }
    }
}
