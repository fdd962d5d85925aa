namespace Dovecote;

/// <summary>The widths of slice brackets. They follow the live points, and are tuned between batches.</summary>
internal sealed class Brackets(Space space)
{
    /// <summary>The share of axis brackets that span the live points, however small the nearest mode is.</summary>
    public const double WideShare = 0.5;

    /// <summary>In mean distances between live points.</summary>
    private const double WidestAxis = 6;
    private const double WidestDifference = 3;

    /// <summary>Evaluations a slice. Below this, brackets are narrower than slices and chains crawl.</summary>
    private const double WantedCost = 2.5;
    private const double LeastLeapRate = 0.02;

    private readonly double[] _spreads = Space.Filled(space.Dimension, 1);
    private double _axis = WidestAxis;
    private double _leapRate;
    private int _leaps;

    public double AlongDifference { get; private set; } = WidestDifference;

    public double AlongAxis(int axis, bool isWide) => _spreads[axis] * (isWide ? WidestAxis : _axis);

    /// <summary>The leaps to try after a step. One is always tried, to learn whether they work.</summary>
    public int Leaps(int step) => step < 2 ? Math.Max(1, _leaps) : _leaps;

    public void Follow(List<LivePoint> live)
    {
        var sums = new double[_spreads.Length];
        var pairs = Math.Min(live.Count - 1, 64);
        for (var pair = 0; pair < pairs; pair++)
        {
            var n = (int)((long)pair * (live.Count - 1) / pairs);
            double[] a = live[n].Values, b = live[n + 1].Values;
            for (var i = 0; i < sums.Length; i++)
            {
                sums[i] += Math.Abs(a[i] - b[i]);
            }
        }

        for (var i = 0; i < sums.Length; i++)
        {
            _spreads[i] = sums[i] > 0 ? sums[i] / pairs : _spreads[i];
        }
    }

    public void Learn(in ChainReport report)
    {
        _axis = Tune(_axis, report.Axes, WidestAxis);
        AlongDifference = Tune(AlongDifference, report.Differences, WidestDifference);
        _leapRate += (report.Leaps.Total - (_leapRate * report.Leaps.Trials)) / (report.Leaps.Trials + 200);

        // Brackets narrower than a difference are the sign of separate modes, which slices then no longer cross.
        _leaps = AlongDifference < 1 && _leapRate > LeastLeapRate ? 4 : 0;
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>(_spreads);
        writer.WriteArray([_axis, AlongDifference, _leapRate, _leaps]);
    }

    public void Load(BinaryReader reader)
    {
        reader.ReadInto<double>(_spreads);
        var values = reader.ReadArray<double>();
        (_axis, AlongDifference, _leapRate, _leaps) = (values[0], values[1], values[2], (int)values[3]);
    }

    /// <summary>Shrinkage costs about the logarithm of the width, so the excess cost tells by what factor to narrow.</summary>
    private static double Tune(double width, Rate cost, double widest) =>
        Math.Clamp(width * Math.Exp(0.5 * ((WantedCost * cost.Trials) - cost.Total) / (cost.Trials + 50)), 1e-12, widest);
}
