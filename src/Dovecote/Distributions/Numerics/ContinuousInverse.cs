namespace Dovecote.Distributions;

/// <summary>The quantile function of a distribution that has no closed form for it.</summary>
/// <remarks>
/// With the support stretched over the real line, the quantile is a gentle function of the log odds. Its middle is
/// interpolated by Chebyshev pieces, each checked against Newton's method, which also serves wherever they do not.
/// </remarks>
internal sealed class ContinuousInverse
{
    /// <summary>The pieces cover log odds from -16 to 16, which leaves 1e-7 in each tail.</summary>
    private const int Pieces = 16;

    /// <summary>The Chebyshev terms of a first guess, which iteration then corrects.</summary>
    private const int Terms = 18;

    /// <summary>More than bisection alone needs to reach the last bit.</summary>
    private const int MaxSteps = 200;

    /// <summary>The error allowed in a piece, as a share of the smaller tail.</summary>
    private const double Tolerance = 1e-11;

    private readonly Distribution _distribution;
    private readonly double _lower;
    private readonly double _upper;
    private readonly double _centre;
    private readonly double _scale = 1;

    /// <summary>
    /// The probabilities beyond the outermost doubles of the support, which a vague prior can make large.
    /// </summary>
    private readonly (double Below, double Above) _unreachable;
    private readonly double[]?[] _pieces = new double[Pieces][];

    /// <summary>Stretched quantiles at the ends of the pieces, from which Newton's method starts.</summary>
    private readonly double[] _starts = new double[Pieces + 1];

    public ContinuousInverse(Distribution distribution, bool isTabulated)
    {
        _distribution = distribution;
        _lower = distribution.Lower;
        _upper = distribution.Upper;
        _unreachable = (distribution.Cdf(Math.BitIncrement(_lower)), distribution.Survival(Math.BitDecrement(_upper)));
        if (!isTabulated)
        {
            return;
        }

        if (double.IsInfinity(_lower) && double.IsInfinity(_upper))
        {
            double Rough(double p) => Squeeze(Solve(Tails.FromBelow(p), 0));
            _centre = Rough(0.5);
            _scale = Math.Max(Rough(0.75) - Rough(0.25), 1e-300);
        }

        for (var i = 0; i <= Pieces; i++)
        {
            _starts[i] = Solve(Tails.FromLogOdds((2 * i) - Pieces), i == 0 ? 0 : _starts[i - 1]);
        }

        for (var i = 0; i < Pieces; i++)
        {
            _pieces[i] = Fit(i);
        }
    }

    public double At(Tails tails)
    {
        if (tails.Below < _unreachable.Below || tails.Above < _unreachable.Above)
        {
            return tails.Below < _unreachable.Below ? Math.BitIncrement(_lower) : Math.BitDecrement(_upper);
        }

        var position = (tails.LogOdds + Pieces) / 2;
        var piece = (int)Math.Clamp(position, 0, Pieces);
        return Squeeze(position >= 0 && piece < Pieces && _pieces[piece] is { } coefficients
            ? Clenshaw(coefficients, (2 * (position - piece)) - 1)
            : Solve(tails, _starts[piece]));
    }

    private static double Clenshaw(double[] coefficients, double t)
    {
        double next = 0, afterNext = 0, twice = 2 * t;
        for (var k = coefficients.Length - 1; k > 0; k--)
        {
            (next, afterNext) = (coefficients[k] - afterNext + (twice * next), next);
        }

        return (coefficients[0] / 2) - afterNext + (t * next);
    }

    private double[]? Fit(int piece)
    {
        Tails TailsAt(double t) => Tails.FromLogOdds((2 * piece) + 1 - Pieces + t);
        double Exact(double t) => Solve(TailsAt(t), (((1 - t) * _starts[piece]) + ((1 + t) * _starts[piece + 1])) / 2);

        var coefficients = new double[Terms];
        for (var node = 0; node < Terms; node++)
        {
            var t = Math.Cos(Math.PI * (node + 0.5) / Terms);
            double share = 2 * Exact(t) / Terms, previous = t, current = 1;
            for (var k = 0; k < Terms; k++)
            {
                coefficients[k] += share * current;
                (previous, current) = (current, (2 * t * current) - previous);
            }
        }

        // Interpolation errs most at the ends and between nodes.
        foreach (var t in (ReadOnlySpan<double>)[-1, -0.5, 0, 0.5, 1])
        {
            var x = Squeeze(Exact(t));
            var allowed = (Tolerance * TailsAt(t).Smaller / Math.Exp(_distribution.LogDensity(x)))
                + (1e-14 * Math.Abs(x));
            if (!(Math.Abs(Squeeze(Clenshaw(coefficients, t)) - x) <= allowed && double.IsFinite(allowed)))
            {
                return null;
            }
        }

        return coefficients;
    }

    /// <summary>
    /// Newton's method on the log of the smaller tail, in the stretched coordinate y, kept inside a bracket.
    /// </summary>
    private double Solve(Tails wanted, double y)
    {
        // Beyond this bracket, exponentials leave the range of a double.
        double low = -745, high = 745, logWanted = Math.Log(wanted.Smaller);
        double lastStep = double.PositiveInfinity, stepBefore = lastStep;
        for (var i = 0; i < MaxSteps; i++)
        {
            var x = Squeeze(y);
            var tails = _distribution.TailsOf(x);
            (low, high) = tails.Reaches(wanted) ? (low, y) : (y, high);
            var logTail = Math.Log(wanted.IsLow ? tails.Below : tails.Above);
            var slope = Math.Exp(_distribution.LogDensity(x) + LogSlope(x) - logTail);
            var step = wanted.Side * (logTail - logWanted) / slope;
            if (Math.Abs(logTail - logWanted) < 1e-9 && slope > 1e-6 && y + step >= low && y + step <= high)
            {
                return y + step;
            }

            if (!(y + step > low && y + step < high && Math.Abs(step) < stepBefore / 2))
            {
                step = ((low + high) / 2) - y;
            }

            if (y + step <= low || y + step >= high)
            {
                break;
            }

            (y, lastStep, stepBefore) = (y + step, Math.Abs(step), lastStep);
        }

        return high;
    }

    /// <summary>The point of the support for a stretched coordinate.</summary>
    private double Squeeze(double y)
    {
        if (double.IsFinite(_lower) && double.IsFinite(_upper))
        {
            var share = Tails.FromLogOdds(y);
            return y < 0 ? _lower + ((_upper - _lower) * share.Below) : _upper - ((_upper - _lower) * share.Above);
        }

        return double.IsFinite(_lower) ? _lower + Math.Exp(y)
            : double.IsFinite(_upper) ? _upper - Math.Exp(-y)
            : _centre + (_scale * Math.Sinh(y));
    }

    /// <summary>The log of the derivative of <see cref="Squeeze"/>, at the point that it gave.</summary>
    private double LogSlope(double x) =>
        Math.Log((double.IsFinite(_lower), double.IsFinite(_upper)) switch
        {
            (true, true) => (x - _lower) * ((_upper - x) / (_upper - _lower)),
            (true, false) => x - _lower,
            (false, true) => _upper - x,
            _ => double.Hypot(_scale, x - _centre),
        });
}
