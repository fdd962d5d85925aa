using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// The curvature at a maximum. Each axis is made conjugate to those after it (Powell 1964) and then measured at its own
/// width, which gives the Cholesky factor of the inverse curvature however narrow a ridge is.
/// </summary>
internal sealed class LaplaceFit(Probe probe)
{
    /// <summary>
    /// A direction that has grown this much has magnified its own error, and is made conjugate again.
    /// </summary>
    private const double MaxGrowth = 4;

    /// <summary>A direction that is this much worse than its axis shows a density that is far from quadratic.</summary>
    private const double MinGrowth = 0.5;

    private readonly LineWidth _line = new(probe);
    private readonly Point _top = new(probe.Dimension);
    private readonly int _size = probe.Dimension;

    /// <summary>The directions, each one width long.</summary>
    private readonly double[][] _columns = Columns.Create(probe.Dimension, probe.Dimension);

    /// <summary>For each finished direction, the sum of the falls at one width to either side.</summary>
    private readonly double[] _falls = new double[probe.Dimension];

    private double _fall;

    /// <summary>Improves on maxima that are known by their widths along the axes. Collective.</summary>
    public static LocalMaximum[] Of(Integrand integrand, List<LocalMaximum> rough, long budget)
    {
        var size = integrand.Dimension;
        if (size is 1 or > ComponentFit.MaxDenseDimensions)
        {
            return [.. rough];
        }

        var width = Sample.Head + size + (size * size);
        var rows = integrand.Run(
            rough.Count, width, isSearch: true, budget, (item, probe, row) =>
                new LaplaceFit(probe).Run(rough[item], row));
        return [.. rough.Select((maximum, item) =>
        {
            var row = rows[(item * width)..((item + 1) * width)];
            double[][] vectors = [.. row[Sample.Head..].Chunk(size)];
            var shape = Elliptical.FromColumns(vectors[0], vectors[1..], maximum.Shape.Degrees);
            var fitted = new LocalMaximum(
                shape, row[Sample.LogPrior] + row[Sample.LogLikelihood], row[Sample.LogLikelihood]);
            return double.IsFinite(fitted.LogMass + row[Sample.LogWeight]) ? fitted : maximum;
        })];
    }

    private async Move Run(LocalMaximum rough, ArraySegment<double> row)
    {
        await probe.At(rough.Place);
        _top.CopyFrom(probe.Current);
        for (var i = _size - 1; i >= 0; i--)
        {
            _columns[i][i] = rough.Shape.Scales[i];
            await Conjugate(i);
            _columns[i].CopyTo(row[(Sample.Head + ((1 + i) * _size))..].AsSpan());
        }

        Sample.Write(_top, probe.IsSpent ? double.NaN : 0, row);
    }

    private async Move Conjugate(int index)
    {
        double[] column = _columns[index], mixed = new double[_size];
        for (var pass = 0; pass < 3; pass++)
        {
            await SumFalls(column);
            var own = _fall;
            double[] conjugate = [.. column];
            var explained = 0.0;
            for (var j = index + 1; j < _size; j++)
            {
                Vectors.AddScaled(column, 1, _columns[j], mixed);
                await SumFalls(mixed);
                var overlap = (_fall - own - _falls[j]) / 2;

                // Walls and steps give overlaps that no quadratic could.
                if (overlap * overlap < 2 * own * _falls[j] && double.IsFinite(own * _falls[j]) && _falls[j] > 0)
                {
                    Vectors.AddScaled(conjugate, -overlap / _falls[j], _columns[j], conjugate);
                    explained += overlap * overlap / (own * _falls[j]);
                }
            }

            var guess = 1 / Math.Sqrt(Math.Max(1 - explained, 0.01));
            await _line.Measure(_top, conjugate, guess, Climb.WidthLimit(probe, _top, index) / column[index]);
            if (_line.Width < MinGrowth && index < _size - 1)
            {
                break;
            }

            Vectors.Scale(conjugate, Math.Max(_line.Width, MinGrowth));
            conjugate.CopyTo(column, 0);
            if (_line.Width < MaxGrowth)
            {
                break;
            }
        }

        await SumFalls(column);
        _falls[index] = _fall;
    }

    /// <summary>
    /// The sum of the falls to either side, which for a quadratic is the curvature along the direction.
    /// </summary>
    private async Move SumFalls(double[] direction)
    {
        await probe.Along(_top.Position, 1, direction);
        _fall = _top.LogDensity - probe.Value;
        await probe.Along(_top.Position, -1, direction);
        _fall += _top.LogDensity - probe.Value;
    }
}
