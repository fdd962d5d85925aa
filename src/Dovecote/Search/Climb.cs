using Dovecote.Explorers;

namespace Dovecote;

/// <summary>How a climb ended.</summary>
internal enum ClimbEnd
{
    /// <summary>At a maximum that was known.</summary>
    Known,

    /// <summary>At a maximum that was not.</summary>
    New,

    /// <summary>Every start was impossible, or on the plateau.</summary>
    Nowhere,

    /// <summary>Given up, as it would not have passed the floor.</summary>
    Low,

    /// <summary>Still rising after all its steps.</summary>
    Unfinished,

    Failed,

    /// <summary>Cut short by the budget. It counts for nothing.</summary>
    Spent,
}

/// <summary>
/// One climb: quasi-Newton steps until they stall, then a sweep along the axes without derivatives, in turn, until
/// neither gains or the climb enters a known maximum.
/// </summary>
internal sealed class Climb(Probe probe)
{
    /// <summary>A curved valley takes about five steps for each dimension, and any climb a few dozen.</summary>
    private readonly int _maxSteps = 100 + (10 * probe.Dimension);

    /// <summary>Bounds a climb that only the sweeps can advance, as over integers.</summary>
    private const int MaxSweeps = 30;

    /// <summary>A step that gains less than this is slow.</summary>
    private const double MinRise = 0.002;

    /// <summary>
    /// It takes a few steps to learn the direction of a narrow valley, and they gain next to nothing.
    /// </summary>
    private const int MaxSlowSteps = 4;

    /// <summary>
    /// A turn of steps and a sweep that gains less than this has reached the top, as far as a rough mass needs.
    /// </summary>
    private const double MinSweepRise = 0.1;

    /// <summary>A maximum's curvature guides a climb whose gradient aims at it this well.</summary>
    private const double MinCosine = 0.5;

    /// <summary>In widths: small enough for a derivative, and large enough for a model in single precision.</summary>
    private const double Difference = 0.02;

    /// <summary>The first guess at a width; either error costs only its logarithm.</summary>
    private const double FirstWidth = 0.01;

    /// <summary>The steps over which a climb's pace is judged.</summary>
    private const int Stretch = 8;

    /// <summary>Climbs slow down, so one will seldom gain more than this many times its latest stretch.</summary>
    private const double Promise = 3;

    private readonly Ascent _ascent = new(probe);
    private readonly LineWidth _line = new(probe);
    private readonly double[] _direction = new double[probe.Dimension];
    private int _steps;
    private double _earlier;

    public Probe Probe => probe;

    public Ascent Ascent => _ascent;

    public Point Current => _ascent.Current;

    /// <summary>The width along each axis, after a climb that ended at a new maximum.</summary>
    public double[] Widths { get; } = new double[probe.Dimension];

    public ClimbEnd End { get; private set; }

    /// <summary>A climb that is not on course to pass this height is given up.</summary>
    public double Floor { get; set; } = double.NegativeInfinity;

    /// <summary>Which maximum it reached, if that was known.</summary>
    public int Reached { get; private set; }

    /// <summary>The widest that a peak can be along an axis.</summary>
    public double WidthLimit(int axis) =>
        probe.IsScore(axis) ? 2
        : probe.Space.IsPeriodic(axis) ? probe.Space.Width(axis) / 3
        : 1e6 * Math.Max(1, Math.Abs(Current.Position[axis]));

    /// <summary>Climbs from the probe's latest point.</summary>
    /// <param name="known">Where it may stop early.</param>
    /// <param name="isRough">Whether the first stall will do for the top.</param>
    public async Move Run(KnownMaxima known, bool isRough = false)
    {
        Array.Fill(Widths, FirstWidth);
        _ascent.TrustsGradient = probe.HasGradient;
        _ascent.Differences = null;
        _ascent.Frozen = null;
        _steps = 0;
        Current.CopyFrom(probe.Last);
        _earlier = Current.LogDensity;
        End = ClimbEnd.Unfinished;
        for (var sweep = 0; sweep < MaxSweeps && End == ClimbEnd.Unfinished && _steps < _maxSteps; sweep++)
        {
            var before = Current.LogDensity;
            await Ascend(known);
            if (End != ClimbEnd.Unfinished || _steps == _maxSteps)
            {
                return;
            }

            await Sweep();
            End = Current.LogDensity + (Promise * (Current.LogDensity - before)) < Floor ? ClimbEnd.Low : End;
            if (!HasEnded(known) && (isRough || (sweep > 0 && Current.LogDensity - before < MinSweepRise)))
            {
                End = ClimbEnd.New;
            }

            // The stall may have come from a wrong gradient, or from differences that were too short or too long.
            _ascent.TrustsGradient = false;
            _ascent.Differences = [.. Widths.Select(width => Difference * width)];
        }
    }

    private async Move Ascend(KnownMaxima known)
    {
        _ascent.Start(Current);
        _ascent.Preconditioner = null;
        for (var slow = 0; slow < MaxSlowSteps && _steps < _maxSteps && !HasEnded(known); _steps++)
        {
            await _ascent.Differentiate();
            var (reached, cosine, aim) = known.Attractor(probe, Current);
            if (reached >= 0 && probe is { IsSpent: false, Failure: null })
            {
                Reached = reached;
                End = ClimbEnd.Known;
                return;
            }

            _ascent.Preconditioner = cosine > MinCosine ? aim?.Shape : null;
            await _ascent.Step();
            if (_steps % Stretch == Stretch - 1)
            {
                if (Current.LogDensity + (Promise * (Current.LogDensity - _earlier)) < Floor)
                {
                    End = ClimbEnd.Low;
                    return;
                }

                _earlier = Current.LogDensity;
            }

            slow = _ascent.Rise == 0 ? MaxSlowSteps : _ascent.Rise < MinRise ? slow + 1 : 0;
        }

        HasEnded(known);
    }

    /// <summary>Each axis in turn, and then the line of their joint progress (Hooke and Jeeves 1961).</summary>
    private async Move Sweep()
    {
        double[] start = [.. Current.Position];
        for (var i = 0; i < Widths.Length; i++)
        {
            Array.Clear(_direction);
            _direction[i] = 1;
            await _line.Measure(Current, _direction, Widths[i], WidthLimit(i));
            Widths[i] = Math.Max(_line.Width, 1e-15 * Math.Max(1e-100, Math.Abs(Current.Position[i])));
        }

        probe.Space.Displacement(start, Current.Position, _direction);
        if (_direction.Count(step => step != 0) > 1)
        {
            await _line.Measure(Current, _direction, 1, MaxSweeps);
        }
    }

    private bool HasEnded(KnownMaxima known)
    {
        Reached = known.Holder(Current.Position, Current.LogDensity);
        End = probe.IsSpent ? ClimbEnd.Spent
            : Reached >= 0 ? ClimbEnd.Known
            : probe.Failure is not null ? ClimbEnd.Failed
            : End;
        return End != ClimbEnd.Unfinished;
    }
}
