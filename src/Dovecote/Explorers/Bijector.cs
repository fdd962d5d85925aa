namespace Dovecote.Explorers;

/// <summary>A smooth one-to-one map from real numbers y to a run of neighbouring coordinates x.</summary>
public abstract class Bijector
{
    /// <summary>
    /// A map onto <paramref name="count"/> coordinates, the first at position <paramref name="first"/>, from 0.
    /// </summary>
    protected Bijector(int first, int count)
    {
        Limits.Require("The first position of a change of variables", first, 0, Limits.Dimension);
        Limits.Require("The number of coordinates in a change of variables", count, 1, Limits.Dimension);
        Coordinates = first..(first + count);
    }

    internal Range Coordinates { get; }

    /// <summary>Positive coordinates, moved by their logarithms.</summary>
    public static Bijector Log(int first, int count = 1) => new LogBijector(first, count);

    /// <summary>Coordinates in an interval, moved by their log odds.</summary>
    public static Bijector Logit(int first, int count = 1, double lower = 0, double upper = 1) =>
        lower < upper && double.IsFinite(upper - lower)
            ? new LogitBijector(first, count, lower, upper - lower)
            : throw new InvalidInputException(Text.Of($"A logit needs a finite interval, but has ({lower}, {upper})."));

    /// <summary>x = shift + scale * y.</summary>
    public static Bijector Affine(int first, int count = 1, double shift = 0, double scale = 1) =>
        double.IsFinite(shift) && double.IsNormal(scale)
            ? new AffineBijector(first, count, shift, scale)
            : throw new InvalidInputException(
                Text.Of($"An affine map needs a finite shift and a scale that is not 0, but has {shift} and {scale}."));

    /// <summary>
    /// Positive coordinates whose sum is below 1. The simplex's last weight is the remainder, and is no coordinate.
    /// </summary>
    public static Bijector Simplex(int first, int count) => new SimplexBijector(first, count);

    /// <summary>Increasing coordinates, moved by the first and the logarithms of the gaps.</summary>
    public static Bijector Ordered(int first, int count) => new OrderedBijector(first, count);

    /// <summary>Writes x, and returns the log of the absolute Jacobian determinant.</summary>
    public abstract double Forward(ReadOnlySpan<double> y, Span<double> x);

    /// <summary>Writes y; some of it is not finite when x is outside the map's range.</summary>
    public abstract void Inverse(ReadOnlySpan<double> x, Span<double> y);

    /// <summary>
    /// Turns a gradient with respect to x, in place, into one with respect to y, adding that of the log Jacobian.
    /// </summary>
    public abstract void PullBack(ReadOnlySpan<double> y, ReadOnlySpan<double> x, Span<double> gradient);

    private abstract class Elementwise(int first, int count) : Bijector(first, count)
    {
        public override double Forward(ReadOnlySpan<double> y, Span<double> x)
        {
            var logJacobian = 0.0;
            for (var i = 0; i < y.Length; i++)
            {
                (x[i], var logSlope) = Forward(y[i]);
                logJacobian += logSlope;
            }

            return logJacobian;
        }

        public override void Inverse(ReadOnlySpan<double> x, Span<double> y)
        {
            for (var i = 0; i < x.Length; i++)
            {
                y[i] = Inverse(x[i]);
            }
        }

        public override void PullBack(ReadOnlySpan<double> y, ReadOnlySpan<double> x, Span<double> gradient)
        {
            for (var i = 0; i < x.Length; i++)
            {
                gradient[i] = PullBack(x[i], gradient[i]);
            }
        }

        protected abstract (double X, double LogSlope) Forward(double y);

        protected abstract double Inverse(double x);

        protected abstract double PullBack(double x, double gradient);
    }

    private sealed class LogBijector(int first, int count) : Elementwise(first, count)
    {
        public override string ToString() => $"log of {Coordinates}";

        protected override (double, double) Forward(double y) => (Math.Exp(y), y);

        protected override double Inverse(double x) => Math.Log(x);

        protected override double PullBack(double x, double gradient) => (gradient * x) + 1;
    }

    private sealed class LogitBijector(int first, int count, double lower, double width) : Elementwise(first, count)
    {
        public override string ToString() => Text.Of($"logit of {Coordinates} in ({lower}, {lower + width})");

        protected override (double, double) Forward(double y) =>
            (lower + (width / (1 + Math.Exp(-y))), Math.Log(width) - LogSpace.Add(0, y) - LogSpace.Add(0, -y));

        protected override double Inverse(double x) => Math.Log(x - lower) - Math.Log(lower + width - x);

        protected override double PullBack(double x, double gradient)
        {
            var u = (x - lower) / width;
            return (gradient * width * u * (1 - u)) + 1 - (2 * u);
        }
    }

    private sealed class AffineBijector(int first, int count, double shift, double scale) : Elementwise(first, count)
    {
        public override string ToString() => Text.Of($"({Coordinates} - {shift}) / {scale}");

        protected override (double, double) Forward(double y) => (shift + (scale * y), Math.Log(Math.Abs(scale)));

        protected override double Inverse(double x) => (x - shift) / scale;

        protected override double PullBack(double x, double gradient) => gradient * scale;
    }

    /// <summary>
    /// y is the log of each weight over the remainder. The Jacobian is the product of all the weights.
    /// </summary>
    private sealed class SimplexBijector(int first, int count) : Bijector(first, count)
    {
        public override string ToString() => $"simplex of {Coordinates}";

        public override double Forward(ReadOnlySpan<double> y, Span<double> x)
        {
            var logTotal = LogSpace.Add(0, LogSpace.Sum(y));
            for (var i = 0; i < y.Length; i++)
            {
                x[i] = Math.Exp(y[i] - logTotal);
            }

            return TreeReduction.Sum(y) - ((y.Length + 1) * logTotal);
        }

        public override void Inverse(ReadOnlySpan<double> x, Span<double> y)
        {
            var logRemainder = Math.Log(1 - TreeReduction.Sum(x));
            for (var i = 0; i < x.Length; i++)
            {
                y[i] = Math.Log(x[i]) - logRemainder;
            }
        }

        public override void PullBack(ReadOnlySpan<double> y, ReadOnlySpan<double> x, Span<double> gradient)
        {
            var shared = Vectors.Dot(x, gradient) + x.Length + 1;
            for (var i = 0; i < x.Length; i++)
            {
                gradient[i] = (x[i] * (gradient[i] - shared)) + 1;
            }
        }
    }

    private sealed class OrderedBijector(int first, int count) : Bijector(first, count)
    {
        public override string ToString() => $"ordered {Coordinates}";

        public override double Forward(ReadOnlySpan<double> y, Span<double> x)
        {
            x[0] = y[0];
            for (var i = 1; i < y.Length; i++)
            {
                x[i] = x[i - 1] + Math.Exp(y[i]);
            }

            return TreeReduction.Sum(y[1..]);
        }

        public override void Inverse(ReadOnlySpan<double> x, Span<double> y)
        {
            y[0] = x[0];
            for (var i = 1; i < x.Length; i++)
            {
                y[i] = Math.Log(x[i] - x[i - 1]);
            }
        }

        public override void PullBack(ReadOnlySpan<double> y, ReadOnlySpan<double> x, Span<double> gradient)
        {
            var later = 0.0;
            for (var i = x.Length - 1; i > 0; i--)
            {
                later += gradient[i];
                gradient[i] = (later * Math.Exp(y[i])) + 1;
            }

            gradient[0] += later;
        }
    }
}
