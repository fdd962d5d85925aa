using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// The curvature and rough mass of a maximum. Each axis is made conjugate to those after it (Powell 1964) and then
/// measured at its own width, which gives the Cholesky factor of the inverse curvature however narrow a ridge is.
/// </summary>
internal sealed class LaplaceFit(Climb climb)
{
    /// <summary>
    /// The correlations cost the square of the dimension in evaluations, and above this they are left out.
    /// </summary>
    private const int MaxDenseDimensions = 64;

    /// <summary>
    /// A direction that has grown this much has magnified its own error, and is made conjugate again.
    /// </summary>
    private const double MaxGrowth = 4;

    /// <summary>Bounds the search along a direction, in the widths that it had before.</summary>
    private const double WidthLimit = 1e4;

    /// <summary>Enough for a median that a neighbouring mode on one of them does not move.</summary>
    private const int Rays = 7;

    /// <summary>A ray ends where the mass for each log radius has fallen this far below its highest.</summary>
    private const double RayFall = 4;

    /// <summary>Spans a factor of thousands in radius, where the dimension is low enough for that to matter.</summary>
    private const int MaxRadii = 16;

    private readonly Probe _probe = climb.Probe;
    private readonly LineWidth _line = new(climb.Probe);
    private readonly int _size = climb.Probe.Dimension;

    public LocalMaximum Result { get; private set; } = null!;

    /// <summary>The maximum as the sweep along the axes measured it, at no further cost.</summary>
    public static LocalMaximum AlongAxes(Point top, double[] widths) =>
        Laplace(top, new([.. top.Position], [.. widths], null, MixtureDensity.Degrees(widths.Length)));

    /// <summary>Improves on <see cref="AlongAxes"/>.</summary>
    public async Move Run(LocalMaximum rough)
    {
        var top = climb.Current;
        await _probe.At(rough.Place);
        top.CopyFrom(_probe.Last);
        Result = rough;
        if (_size is > 1 and <= MaxDenseDimensions)
        {
            var columns = new double[_size][];
            var sums = new double[_size];
            for (var i = _size - 1; i >= 0; i--)
            {
                columns[i] = new double[_size];
                columns[i][i] = rough.Shape.Scales[i];
                await Conjugate(top, columns, sums, i);
            }

            Result = Laplace(top, Elliptical.FromColumns([.. top.Position], columns, rough.Shape.Degrees));
        }

        Result = _probe.IsSpent || !double.IsFinite(Result.LogMass) ? rough : Result;
    }

    private static LocalMaximum Laplace(Point top, Elliptical shape) => new(
        shape,
        top.LogDensity,
        top.LogLikelihood,
        Spread: 1,
        top.LogDensity + shape.LogVolume + (top.Position.Length * MathNet.Numerics.Constants.LogSqrt2Pi));

    /// <param name="top">The maximum, which may move.</param>
    /// <param name="columns">The directions, each one width long.</param>
    /// <param name="falls">For each finished direction, the sum of the falls at one width to either side.</param>
    /// <param name="index">The direction to finish.</param>
    private async Move Conjugate(Point top, double[][] columns, double[] falls, int index)
    {
        var column = columns[index];
        var mixed = new double[_size];
        for (var pass = 0; pass < 3; pass++)
        {
            await SumFalls(top, column);
            var own = Fall;
            double[] conjugate = [.. column];
            var explained = 0.0;
            for (var j = index + 1; j < _size; j++)
            {
                Vectors.AddScaled(column, 1, columns[j], mixed);
                await SumFalls(top, mixed);
                var overlap = (Fall - own - falls[j]) / 2;

                // Walls and steps give overlaps that no quadratic could.
                if (overlap * overlap < 2 * own * falls[j] && double.IsFinite(own * falls[j]) && falls[j] > 0)
                {
                    Vectors.AddScaled(conjugate, -overlap / falls[j], columns[j], conjugate);
                    explained += overlap * overlap / (own * falls[j]);
                }
            }

            var guess = 1 / Math.Sqrt(Math.Max(1 - explained, 0.01));
            await _line.Measure(top, conjugate, guess, Math.Min(WidthLimit, climb.WidthLimit(index) / column[index]));
            if (_line.Width < 0.5 && index < _size - 1)
            {
                // The new direction is worse than the old, so the density is far from quadratic.
                break;
            }

            Vectors.Scale(conjugate, Math.Max(_line.Width, 0.5));
            conjugate.CopyTo(column, 0);
            if (_line.Width < MaxGrowth)
            {
                break;
            }
        }

        await SumFalls(top, column);
        falls[index] = Fall;
    }

    private double Fall { get; set; }

    /// <summary>
    /// The sum of the falls to either side, which for a quadratic is the curvature along the direction.
    /// </summary>
    private async Move SumFalls(Point top, double[] direction)
    {
        await _probe.Along(top.Position, 1, direction);
        Fall = top.LogDensity - _probe.Value;
        await _probe.Along(top.Position, -1, direction);
        Fall += top.LogDensity - _probe.Value;
    }

    /// <summary>
    /// Integrates along random rays (Genz and Monahan 1999). In twenty dimensions the curvature alone misses the mass
    /// of a heavy-tailed mode by ten nats.
    /// </summary>
    public async Move MeasureRays()
    {
        var spacing = Math.Min(0.6, 1.5 / Math.Sqrt(_size));
        var ray = new double[_size];
        List<(double LogMass, double Spread)> rays = [];
        for (var n = 0; n < Rays; n++)
        {
            _probe.Random.FillNormal(ray);
            Vectors.Scale(ray, Math.Sqrt(_size) / Vectors.Norm(ray));
            Result.Shape.Colour(ray);
            double sum = double.NegativeInfinity, highest = double.NegativeInfinity, spread = 1;
            foreach (var side in (int[])[1, -1])
            {
                for (var k = side > 0 ? 0 : -1; Math.Abs(k) < MaxRadii; k += side)
                {
                    await _probe.Along(Result.Place, Math.Exp(k * spacing), ray);
                    var term = _probe.Value + (_size * k * spacing);
                    sum = LogSpace.Add(sum, term);
                    spread = term > highest ? Math.Exp(k * spacing) : spread;
                    highest = Math.Max(highest, term);
                    if (term < highest - RayFall || (side > 0 && double.IsNegativeInfinity(term)))
                    {
                        break;
                    }
                }
            }

            rays.Add((sum, spread));
        }

        // The sphere's area, at the radius sqrt(d) from which the rays are counted.
        var logArea = Math.Log(2) + (_size / 2.0 * Math.Log(Math.PI * _size))
            - MathNet.Numerics.SpecialFunctions.GammaLn(_size / 2.0);
        var (logMass, median) = rays.Order().ElementAt(Rays / 2);
        if (double.IsFinite(logMass) && !_probe.IsSpent)
        {
            Result = Result with
            {
                LogMass = logMass + Math.Log(spacing) + logArea + Result.Shape.LogVolume,
                Spread = Math.Max(median, 1),
            };
        }
    }
}
