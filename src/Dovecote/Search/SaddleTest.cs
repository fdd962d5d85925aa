using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Tells whether two maxima are one peak, by walking from one to the other without descending. After each step the
/// walk climbs across its direction, so that it can follow a thin, curved ridge.
/// </summary>
internal sealed class SaddleTest(Climb climb)
{
    /// <summary>A dip of less than this separates nothing: equal normals dip so far when 3.7 widths apart.</summary>
    private const double MaxDip = 1;

    /// <summary>In widths, the first step and the last: a true peak has fallen by two nats there.</summary>
    private const double EndStep = 2;

    /// <summary>A step may fail on a sharp bend, and is then halved.</summary>
    private const int MaxFailures = 2;

    /// <summary>Steps double, so this is enough for a ridge that is thousands of widths long.</summary>
    private const int MaxSteps = 30;

    /// <summary>The climb back to a ridge is nearly a straight line.</summary>
    private const int MaxCorrections = 4;

    public bool AreJoined { get; private set; }

    public async Move Run(LocalMaximum from, LocalMaximum to)
    {
        var probe = climb.Probe;
        var floor = Math.Min(from.Height, to.Height) - MaxDip;
        double[] place = [.. from.Place], heading = new double[place.Length];
        var share = EndStep / Math.Sqrt(from.Shape.Distance(to.Place, probe.Space));
        AreJoined = false;
        for (int step = 0, failures = 0; step < MaxSteps && failures <= MaxFailures && !probe.IsSpent; step++)
        {
            if (to.Shape.Distance(place, probe.Space) <= EndStep * EndStep)
            {
                AreJoined = true;
                return;
            }

            share = Math.Min(share, 0.5);
            probe.Space.Displacement(place, to.Place, heading);
            await probe.Along(place, share, heading);
            var length = Vectors.Norm(heading);
            Vectors.Scale(heading, 1 / length);
            await Correct(heading, share * length, floor);
            if (climb.Current.LogDensity >= floor)
            {
                climb.Current.Position.CopyTo(place, 0);
                share *= 2 / (1 - share);
            }
            else
            {
                failures += step == 0 ? MaxFailures + 1 : 1;
                share /= 2;
            }
        }
    }

    private async Move Correct(double[] heading, double stepLength, double floor)
    {
        var ascent = climb.Ascent;
        ascent.Start(climb.Probe.Last, stepLength / 4);
        ascent.TrustsGradient = climb.Probe.HasGradient;
        ascent.Differences = null;
        ascent.Preconditioner = null;
        ascent.Frozen = heading;
        for (var i = 0; i < MaxCorrections && heading.Length > 1
            && ascent.Current.LogDensity < floor + (MaxDip / 2); i++)
        {
            if (!double.IsFinite(ascent.Current.LogDensity))
            {
                return;
            }

            await ascent.Differentiate();
            await ascent.Step();
        }
    }
}
