using MathNet.Numerics;

namespace Dovecote.Benchmarks;

internal enum ModeKind
{
    Normal,

    /// <summary>A banana: the second score is shifted by a multiple of the square of the first.</summary>
    Curved,

    /// <summary>Up to four scores are logarithms of exponential variables.</summary>
    Skewed,

    /// <summary>A Student-t with 3 to 8 degrees of freedom.</summary>
    Heavy,
}

/// <summary>
/// One term of a <see cref="RandomProblem"/>: a mass of 0.5 to 2, centred in (0.2, 0.8), with a width of 0.01 to 0.03
/// that varies by a further factor of 2.7 among its randomly rotated axes.
/// </summary>
internal sealed class RandomMode
{
    private const int SkewedAxes = 4;

    private readonly double[] _centre;
    private readonly double[][] _axes;
    private readonly double[] _widths;
    private readonly double _bend;
    private readonly double _degrees;
    private readonly double _logScale;

    public RandomMode(ModeKind kind, int dimension, RandomStream random)
    {
        Kind = kind;
        Mass = 0.5 * Math.Pow(4, random.NextDouble());
        _centre = [.. Enumerable.Range(0, dimension).Select(_ => 0.2 + (0.6 * random.NextDouble()))];
        var width = 0.01 * Math.Pow(3, random.NextDouble());
        _widths = [.. _centre.Select(_ => width * Math.Exp(random.NextDouble() - 0.5))];
        _axes = Rotation(dimension, random);
        _bend = 0.2 + (0.6 * random.NextDouble());
        _degrees = 3 + (5 * random.NextDouble());
        var skewed = Kind == ModeKind.Skewed ? Math.Min(dimension, SkewedAxes) : 0;
        _logScale = Math.Log(Mass) - _widths.Sum(Math.Log) + (Kind == ModeKind.Heavy
            ? SpecialFunctions.GammaLn((_degrees + dimension) / 2) - SpecialFunctions.GammaLn(_degrees / 2)
              - (dimension / 2.0 * Math.Log(_degrees * Math.PI))
            : (skewed - dimension) * Constants.LogSqrt2Pi);
    }

    public ModeKind Kind { get; }

    public double Mass { get; }

    /// <summary>The rows of a random orthogonal matrix, by Gram and Schmidt's method.</summary>
    public static double[][] Rotation(int dimension, RandomStream random)
    {
        var rows = new double[dimension][];
        for (var i = 0; i < dimension; i++)
        {
            random.FillNormal(rows[i] = new double[dimension]);
            for (var j = 0; j < i; j++)
            {
                Vectors.AddScaled(rows[i], -Vectors.Dot(rows[i], rows[j]), rows[j], rows[i]);
            }

            Vectors.Scale(rows[i], 1 / Vectors.Norm(rows[i]));
        }

        return rows;
    }

    public bool IsApartFrom(RandomMode other) =>
        Math.Sqrt(_centre.Zip(other._centre, (a, b) => (a - b) * (a - b)).Sum())
        > 4 * (_widths.Max() + other._widths.Max());

    public double LogDensity(ReadOnlySpan<double> x)
    {
        Span<double> deviation = stackalloc double[x.Length];
        Vectors.AddScaled(x, -1, _centre, deviation);
        double squares = 0, skewed = 0, first = 0;
        for (var i = 0; i < x.Length; i++)
        {
            var score = Vectors.Dot(_axes[i], deviation) / _widths[i];
            first = i == 0 ? score : first;
            score -= Kind == ModeKind.Curved && i == 1 ? _bend * ((first * first) - 1) : 0;
            if (Kind == ModeKind.Skewed && i < SkewedAxes)
            {
                skewed += score - Math.Exp(score);
            }
            else
            {
                squares += score * score;
            }
        }

        return _logScale + (Kind == ModeKind.Heavy
            ? -(_degrees + x.Length) / 2 * Math.Log(1 + (squares / _degrees))
            : skewed - (squares / 2));
    }

    public void Draw(RandomStream random, Span<double> x)
    {
        var spread = Kind == ModeKind.Heavy ? Math.Sqrt(_degrees / (2 * random.NextGamma(_degrees / 2))) : 1;
        var first = 0.0;
        _centre.CopyTo(x);
        for (var i = 0; i < x.Length; i++)
        {
            var score = Kind == ModeKind.Skewed && i < SkewedAxes
                ? Math.Log(random.NextExponential())
                : spread * random.NextNormal();
            first = i == 0 ? score : first;
            score += Kind == ModeKind.Curved && i == 1 ? _bend * ((first * first) - 1) : 0;
            Vectors.AddScaled(x, score * _widths[i], _axes[i], x);
        }
    }
}
