using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Measures a peak's width along a line by how far the log density goes before it falls by a half, and moves to any
/// higher point that it meets. It takes no derivative, so steps, kinks, walls and rounding do not mislead it.
/// </summary>
internal sealed class LineWidth(Probe probe)
{
    /// <summary>
    /// Falls in this range, around the half that a normal has at one standard deviation, give the width.
    /// </summary>
    private const double MinFall = 0.2, MaxFall = 1.2;

    /// <summary>A smaller rise is not worth moving for.</summary>
    private const double MinRise = 0.01;

    /// <summary>A bracket this tight has found a step or a wall.</summary>
    private const double TightRatio = 1.5;

    /// <summary>Faster growth would step over the next value of an integer.</summary>
    private const double MaxGrowth = 4;

    /// <summary>Enough to grow or shrink by 1e14.</summary>
    private const int MaxTrials = 24;

    /// <summary>The latest width, in units of its direction.</summary>
    public double Width { get; private set; }

    /// <param name="point">Evaluated. It is moved uphill.</param>
    /// <param name="direction">The line.</param>
    /// <param name="guess">The width to try first.</param>
    /// <param name="limit">The greatest width.</param>
    public async Move Measure(Point point, double[] direction, double guess, double limit)
    {
        await MeasureSide(point, direction, 1, Math.Min(guess, limit), limit);
        var ahead = Width;
        await MeasureSide(point, direction, -1, Math.Min(Math.Max(ahead, guess / MaxGrowth), limit), limit);
        Width = (ahead + Width) / 2;
    }

    private async Move MeasureSide(Point point, double[] direction, int side, double distance, double limit)
    {
        double near = 0, far = double.PositiveInfinity;
        for (var trial = 0; trial < MaxTrials && !probe.IsSpent && far > TightRatio * near && near < limit; trial++)
        {
            await probe.Along(point.Position, side * distance, direction);
            var fall = point.LogDensity - probe.Value;
            if (fall is >= MinFall and <= MaxFall)
            {
                Width = Math.Min(limit, distance / Math.Sqrt(2 * fall));
                return;
            }

            if (fall < -MinRise)
            {
                point.CopyFrom(probe.Current);
                near = 0;
                far = double.PositiveInfinity;
                distance = Math.Min(limit, 2 * distance);
                continue;
            }

            near = fall < MinFall ? distance : near;
            far = fall < MinFall ? far : distance;
            var factor = double.IsFinite(fall) ? Math.Sqrt(0.5 / Math.Max(fall, 1e-9)) : 1 / MaxGrowth;
            distance = near > 0 && double.IsFinite(far)
                ? Math.Sqrt(near * far)
                : Math.Min(limit, distance * Math.Clamp(factor, 1e-2, MaxGrowth));
        }

        // A level stretch of half-width w has the mass of a normal whose standard deviation is 0.8 w.
        Width = 0.8 * distance;
    }
}
