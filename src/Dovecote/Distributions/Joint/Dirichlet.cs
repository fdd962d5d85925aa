using MathNet.Numerics;

namespace Dovecote.Distributions;

/// <summary>The Dirichlet distribution of proportions that sum to 1.</summary>
public sealed class Dirichlet : JointDistribution
{
    /// <summary>How far from 1 the sum of some proportions may be; Stan allows the same.</summary>
    internal const double SumTolerance = 1e-8;

    private readonly double[] _concentrations;
    private readonly double _total;
    private readonly double _logNormaliser;

    /// <summary>From one positive concentration for each proportion.</summary>
    public Dirichlet(params IReadOnlyList<double> concentrations)
    {
        InvalidInputException.ThrowUnless(
            concentrations.Count >= 2, "A Dirichlet distribution needs at least two concentrations.");
        _concentrations = [.. concentrations.Select(concentration => Require.Positive(concentration))];
        _total = _concentrations.Sum();
        _logNormaliser = SpecialFunctions.GammaLn(_total) - _concentrations.Sum(SpecialFunctions.GammaLn);
        FromCube = new StickBreaking(StickBreaking.Breaks(_concentrations), new Coordinate[Dimension]);
    }

    /// <summary>One for each proportion.</summary>
    public IReadOnlyList<double> Concentrations => _concentrations;

    /// <inheritdoc/>
    public override int Dimension => _concentrations.Length;

    /// <inheritdoc/>
    public override IReadOnlyList<double> Mean => [.. _concentrations.Select(concentration => concentration / _total)];

    internal override Parametrisation FromCube { get; }

    internal override bool FillsSpace => false;

    /// <inheritdoc/>
    public override double LogDensity(ReadOnlySpan<double> x)
    {
        RequirePoint(x);
        double logDensity = _logNormaliser, sum = 0;
        for (var i = 0; i < x.Length; i++)
        {
            logDensity += Elementary.TimesLog(_concentrations[i] - 1, x[i]);
            sum += x[i] >= 0 ? x[i] : double.NaN;
        }

        return Math.Abs(sum - 1) <= SumTolerance ? logDensity : double.NegativeInfinity;
    }

    /// <inheritdoc/>
    public override void Sample(RandomStream random, Span<double> x)
    {
        RequirePoint(x);
        for (var i = 0; i < x.Length; i++)
        {
            x[i] = random.NextOpen();
        }

        FromCube.Map(x, x);
    }

    /// <inheritdoc/>
    public override double Covariance(int first, int second) =>
        _concentrations[first] / _total * ((first == second ? 1 : 0) - (_concentrations[second] / _total)) / (_total + 1);

    /// <summary>
    /// Each proportion is a beta share of what is left. The cube's last coordinate is spare, and stays uniform.
    /// </summary>
    /// <param name="breaks">
    /// The distributions of each share and of its complement, which has the digits when the share is near 1.
    /// </param>
    /// <param name="coordinates">One for each proportion.</param>
    private sealed class StickBreaking((Beta Taken, Beta Left)[] breaks, Coordinate[] coordinates) : Parametrisation
    {
        public override bool HasGradient => true;

        public static (Beta Taken, Beta Left)[] Breaks(double[] concentrations)
        {
            var breaks = new (Beta, Beta)[concentrations.Length - 1];
            var later = concentrations[^1];
            for (var i = breaks.Length - 1; i >= 0; later += concentrations[i--])
            {
                breaks[i] = (new(concentrations[i], later), new(later, concentrations[i]));
            }

            return breaks;
        }

        public override Parametrisation FromScores(ReadOnlySpan<bool> isScore) =>
            new StickBreaking(breaks, Coordinate.Of(isScore));

        public override ScoreRange Reach(int coordinate) => ScoreRange.Whole;

        public override void Map(ReadOnlySpan<double> z, Span<double> x)
        {
            // A product of small shares can underflow to 0, where a model may not be defined.
            var stick = 1.0;
            for (var i = 0; i < breaks.Length; i++)
            {
                var (taken, left) = Break(i, z[i]);
                x[i] = Math.Max(stick * taken, double.Epsilon);
                stick = stick * left;
            }

            x[^1] = Math.Max(stick, double.Epsilon);
        }

        public override void PullBack(ReadOnlySpan<double> z, ReadOnlySpan<double> x, Span<double> gradient)
        {
            // The slope with respect to the length of the stick that is left after each break.
            double slope = gradient[^1], stick = x[^1];
            gradient[^1] = 0;
            for (var i = breaks.Length - 1; i >= 0; i--)
            {
                var (taken, left) = Break(i, z[i]);
                var (smaller, share) = taken < left ? (breaks[i].Taken, taken) : (breaks[i].Left, left);
                stick += x[i];
                var own = gradient[i];
                gradient[i] = coordinates[i].Pull(smaller, z[i], share, stick * (own - slope));
                slope = (taken * own) + (left * slope);
            }
        }

        public override bool TryInvert(ReadOnlySpan<double> x, Span<double> z)
        {
            var stick = x[^1];
            z[^1] = coordinates[^1].Middle;
            for (var i = breaks.Length - 1; i >= 0; stick += x[i--])
            {
                z[i] = coordinates[i].IsScore && stick < x[i]
                    ? -breaks[i].Left.ScoreOf(stick / (stick + x[i]))
                    : coordinates[i].Locate(breaks[i].Taken, x[i] / (stick + x[i]));
            }

            return true;
        }

        private (double Taken, double Left) Break(int i, double z)
        {
            var taken = coordinates[i].Value(breaks[i].Taken, z);
            var left = taken < 0.99 ? 1 - taken : coordinates[i].MirroredValue(breaks[i].Left, z);
            return (taken, left);
        }
    }
}
