namespace Dovecote.Distributions;

/// <summary>
/// Piecewise polynomial interpolation of a slow quantile function. (0, 1) is halved, as far as it is visited, until a
/// polynomial passes a check against the function. A piece depends on its interval alone, never on the order of calls.
/// </summary>
internal sealed class QuantileTable(PointMap quantiles, bool isDiscrete)
{
    /// <summary>High enough that a smooth quantile function needs few pieces.</summary>
    private const int Degree = 10;

    /// <summary>The error allowed, as a share of the quantile's rise over the piece.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>Around a kink or a step, halving stops at this share of the distance to the nearer end.</summary>
    private const double Finest = 1.0 / 512;

    /// <summary>Probabilities this close to 1 are too coarse to interpolate between, and as rare near 0.</summary>
    private const double Tail = 1e-12;

    private readonly Piece _root = new(0, 1);

    /// <summary>False where no polynomial is good enough, so that the function itself must be called.</summary>
    public bool TryInterpolate(double p, out double x)
    {
        var piece = _root;
        while (piece.Fit is null && piece.CanBeHalved)
        {
            var middle = (piece.Low + piece.High) / 2;
            piece = p < middle ? piece.Lower ??= Create(piece.Low, middle) : piece.Upper ??= Create(middle, piece.High);
        }

        x = piece.Fit?.At(p) ?? double.NaN;
        return piece.Fit is not null;
    }

    /// <summary>Fits every other Chebyshev point of the interval, and checks the fit on those between.</summary>
    private Piece Create(double low, double high)
    {
        if (low == 0 || high == 1)
        {
            return new(low, high);
        }

        double[] p = new double[(2 * Degree) + 1], x = new double[p.Length];
        for (var i = 0; i < p.Length; i++)
        {
            p[i] = low + ((high - low) * (1 - double.CosPi(i / (2.0 * Degree))) / 2);
        }

        quantiles(p, x);
        var rise = x[^1] - x[0];
        if (!x.All(double.IsFinite) || rise < 0 || (isDiscrete && rise > 0))
        {
            return new(low, high);
        }

        var fit = new Polynomial([.. p.Where((_, i) => i % 2 == 0)], [.. x.Where((_, i) => i % 2 == 0)]);
        var allowed = (Tolerance * rise) + (1e-15 * Math.Abs(x[0]));
        return new(low, high, p.Zip(x).All(node => Math.Abs(fit.At(node.First) - node.Second) <= allowed) ? fit : null);
    }

    private sealed class Piece(double low, double high, Polynomial? fit = null)
    {
        public double Low => low;

        public double High => high;

        public Polynomial? Fit => fit;

        public bool CanBeHalved { get; } = high - low > Math.Max(Tail, Finest * Math.Min(low, 1 - high));

        public Piece? Lower { get; set; }

        public Piece? Upper { get; set; }
    }

    /// <summary>Newton's form, held between its end values so that no quantile leaves the support.</summary>
    private sealed class Polynomial
    {
        private readonly double[] _nodes;
        private readonly double[] _differences;
        private readonly double _last;

        public Polynomial(double[] nodes, double[] values)
        {
            _nodes = nodes;
            _differences = values;
            _last = values[^1];
            for (var order = 1; order <= Degree; order++)
            {
                for (var i = Degree; i >= order; i--)
                {
                    values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - order]);
                }
            }
        }

        public double At(double p)
        {
            var sum = _differences[Degree];
            for (var i = Degree - 1; i >= 0; i--)
            {
                sum = _differences[i] + ((p - _nodes[i]) * sum);
            }

            return Math.Clamp(sum, _differences[0], _last);
        }
    }
}
