namespace Dovecote;

/// <summary>The widths of slice brackets. They follow the live points, and are tuned between batches.</summary>
internal sealed class Brackets(Space space)
{
    /// <summary>In mean distances between live points: twice the range of evenly spread ones.</summary>
    private const double WidestAxis = 6;

    /// <summary>Spans the contour from any point of it, as a typical difference is over a third of its width.</summary>
    private const double WidestDifference = 3;

    /// <summary>Evaluations a slice. Much below this, brackets are narrower than slices and chains crawl.</summary>
    private const double WantedCost = 2.5;

    /// <summary>Rarer successes do not repay an evaluation each.</summary>
    private const double MinJumpRate = 0.02;

    /// <summary>Costs under twice what a slice does.</summary>
    private const int MaxJumps = 4;

    /// <summary>Gives a spread to about 10%, which is all that a bracket needs.</summary>
    private const int MaxPairs = 64;

    private readonly double[] _spreads = Space.Filled(space.Dimension, 1);
    private double _axis = WidestAxis;
    private double _jumpRate;

    /// <summary>The multiple of a difference of two live points.</summary>
    public double AlongDifference { get; private set; } = WidestDifference;

    /// <summary>
    /// The jumps that follow a slice: some, once brackets are too narrow to cross modes, if they work.
    /// </summary>
    public int ModeJumps => AlongDifference < 1 && _jumpRate > MinJumpRate ? MaxJumps : 0;

    /// <summary>A wide bracket spans the live points, however small the nearest mode is.</summary>
    public double AlongAxis(int axis, bool isWide) => _spreads[axis] * (isWide ? WidestAxis : _axis);

    public void Follow(PointSet live)
    {
        var pairs = Math.Min(live.Count - 1, MaxPairs);
        for (var i = 0; i < _spreads.Length; i++)
        {
            var sum = 0.0;
            var period = space.IsPeriodic(i) ? space.Width(i) : double.PositiveInfinity;
            for (long pair = 0; pair < pairs; pair++)
            {
                var n = (int)(pair * (live.Count - 1) / pairs);
                var distance = Math.Abs(live[n][i] - live[n + 1][i]);
                sum += Math.Min(distance, period - distance);
            }

            _spreads[i] = sum > 0 ? sum / pairs : _spreads[i];
        }
    }

    public void Learn(in ChainReport report)
    {
        _axis = Tune(_axis, report.Axes, WidestAxis);
        AlongDifference = Tune(AlongDifference, report.Differences, WidestDifference);

        // Here and in Tune, the added trials damp what a small batch can change.
        _jumpRate += (report.ModeJumps.Total - (_jumpRate * report.ModeJumps.Trials)) / (report.ModeJumps.Trials + 200);
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>(_spreads);
        writer.Write(_axis);
        writer.Write(AlongDifference);
        writer.Write(_jumpRate);
    }

    public void Load(BinaryReader reader)
    {
        reader.ReadInto<double>(_spreads);
        _axis = reader.ReadDouble();
        AlongDifference = reader.ReadDouble();
        _jumpRate = reader.ReadDouble();
    }

    /// <summary>
    /// Shrinkage costs about the logarithm of the width, so the excess cost gives the factor to narrow by.
    /// </summary>
    private static double Tune(double width, Rate cost, double widest)
    {
        var excess = (cost.Total - (WantedCost * cost.Trials)) / (cost.Trials + 50);
        return Math.Clamp(width * Math.Exp(-excess / 2), 1e-12, widest);
    }
}
