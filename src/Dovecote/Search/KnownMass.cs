using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// A fit whose importance weights are sound, so that it shows where the posterior has been accounted for.
/// </summary>
internal sealed class Coverage(ProposalMixture fit, double logZ)
{
    private readonly double _bulk = Component.BulkDistance(fit.Components[0].Space.Dimension);

    /// <summary>
    /// How far a sound fit's log density may be from the truth. It grows with the dimension, as weights do.
    /// </summary>
    private readonly double _maxGap = 1 + (0.5 * Math.Sqrt(fit.Components[0].Space.Dimension));

    public ProposalMixture Fit => fit;

    public double LogZ => logZ;

    public ModeGroups Modes => field ??= new(fit);

    /// <summary>The least log density in the bulk of a component, below which no point needs a second look.</summary>
    private double[] Floors => field ??=
        [.. fit.Components.Select(
            (part, k) => logZ + Math.Log(fit.Weights[k]) + part.Shape.LogDensity(_bulk) - _maxGap)];

    /// <summary>The mode in whose bulk a point lies, at the height that the fit gives it; or -1.</summary>
    public int ModeAt(ReadOnlySpan<double> place, double height)
    {
        for (var k = 0; k < Floors.Length; k++)
        {
            if (height > Floors[k] && Modes[k] >= 0 && fit.Components[k].Distance(place) < _bulk)
            {
                return Math.Abs(height - logZ - fit.Evaluate(place)) < _maxGap ? Modes[k] : -1;
            }
        }

        return -1;
    }
}

/// <summary>What the climbs of one batch know, and so where they may stop early. It does not change.</summary>
internal sealed class KnownMass
{
    /// <summary>Gradients are compared with only the most visited maxima, which catch nearly all the climbs.</summary>
    private const int MaxAttractors = 12;

    private readonly Integrand _integrand;
    private readonly List<LocalMaximum> _maxima;
    private readonly Coverage? _coverage;
    private readonly int[] _attractors;

    /// <summary>The mode that each maximum lies in; -1 for none.</summary>
    private readonly int[] _modes;

    public KnownMass(Integrand integrand, List<LocalMaximum> maxima, Coverage? coverage)
    {
        (_integrand, _maxima, _coverage) = (integrand, maxima, coverage);
        _attractors =
            [.. Enumerable.Range(0, maxima.Count).OrderByDescending(k => maxima[k].Climbs).Take(MaxAttractors)];
        _modes = [.. maxima.Select(maximum => coverage?.ModeAt(maximum.Place, maximum.Height) ?? -1)];
    }

    /// <summary>The first maximum in the same mode as another, which may be itself.</summary>
    public int FirstInMode(int maximum) => _modes[maximum] < 0 ? maximum : Array.IndexOf(_modes, _modes[maximum]);

    /// <summary>The maximum in whose bulk or whose mode a point lies, or -1.</summary>
    public int Holder(ReadOnlySpan<double> place, double height)
    {
        for (var k = 0; k < _maxima.Count; k++)
        {
            if (_maxima[k].Holds(place, height, _integrand.Space))
            {
                return k;
            }
        }

        return _coverage?.ModeAt(place, height) is >= 0 and var mode ? Array.IndexOf(_modes, mode) : -1;
    }

    /// <summary>The maximum that explains a point's gradient, or -1.</summary>
    public int Attractor(Point point)
    {
        using var scratch = new Scratch(2 * point.Position.Length);
        var cube = _integrand.Original.Space.IsUnbounded ? [] : LocalMaximum.ToCube(point.Position, scratch.Span);
        foreach (var k in _attractors)
        {
            if (_maxima[k].Height > point.LogDensity && _maxima[k].Attracts(_integrand, point, cube))
            {
                return k;
            }
        }

        return -1;
    }
}
