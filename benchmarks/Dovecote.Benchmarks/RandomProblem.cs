using MathNet.Numerics;

namespace Dovecote.Benchmarks;

/// <summary>
/// A posterior drawn at random, with exact evidence: a sum of modes of known mass, each rotated, and normal, curved,
/// skewed or heavy-tailed. The likelihood is that sum over the prior, which is uniform on the unit cube, or normal.
/// </summary>
internal sealed class RandomProblem
{
    /// <summary>Enough to tell a basin of 1/1000 to 10%, and the mass outside the cube to 0.001.</summary>
    private const int Draws = 100_000;

    private const double PriorSd = 0.25;

    private readonly RandomMode[] _modes;
    private readonly bool _isNormal;

    public RandomProblem(long number)
    {
        var random = new RandomStream(number);
        Dimension = 2 + random.NextInt(19);
        _isNormal = random.NextInt(2) == 0;
        var count = 1 + random.NextInt(6);

        // A heavy tail is the highest term nearly everywhere, and leaves a lighter one beside it no basin.
        ModeKind[] kinds = random.NextInt(10) switch
        {
            0 => Enum.GetValues<ModeKind>(),
            1 or 2 => [ModeKind.Heavy],
            _ => [ModeKind.Normal, ModeKind.Curved, ModeKind.Skewed],
        };
        List<RandomMode> modes = [];
        for (var tries = 0; modes.Count < count && tries < 1000; tries++)
        {
            // Modes that overlap would have no masses of their own.
            var mode = new RandomMode(kinds[random.NextInt(kinds.Length)], Dimension, random);
            if (modes.TrueForAll(mode.IsApartFrom))
            {
                modes.Add(mode);
            }
        }

        _modes = [.. modes];
        var x = new double[Dimension];
        var masses = new double[_modes.Length];
        Basins = new double[_modes.Length];
        for (var n = 0; n < Draws; n++)
        {
            var mode = _modes[n % _modes.Length];
            mode.Draw(random, x);
            masses[ModeOf(x)] += _isNormal || x.All(value => value is > 0 and < 1) ? mode.Mass : 0;
            for (var i = 0; i < x.Length; i++)
            {
                x[i] = _isNormal ? 0.5 + (PriorSd * random.NextNormal()) : random.NextOpen();
            }

            Basins[ModeOf(x)] += 1.0 / Draws;
        }

        LogZ = Math.Log(masses.Sum() * _modes.Length / Draws);
        Masses = [.. masses.Select(mass => mass / masses.Sum())];
    }

    public int Dimension { get; }

    public double LogZ { get; }

    /// <summary>The posterior's share in the region where each mode is the highest term.</summary>
    public double[] Masses { get; }

    /// <summary>The prior's share in those regions.</summary>
    public double[] Basins { get; }

    public Model Create() => Model.From(
        Enumerable.Repeat<Distributions.Distribution>(
            _isNormal ? new Distributions.Normal(0.5, PriorSd) : new Distributions.Uniform(0, 1), Dimension),
        LogLikelihood);

    public int ModeOf(ReadOnlySpan<double> x)
    {
        Span<double> terms = stackalloc double[_modes.Length];
        FillTerms(x, terms);
        var best = 0;
        for (var k = 1; k < terms.Length; k++)
        {
            best = terms[k] > terms[best] ? k : best;
        }

        return best;
    }

    public override string ToString() =>
        Text.Of($"{Dimension}-d, {(_isNormal ? "normal" : "uniform")}, ")
        + string.Concat(_modes.Select(mode => mode.Kind.ToString()[0]));

    private double LogLikelihood(ReadOnlySpan<double> x)
    {
        Span<double> terms = stackalloc double[_modes.Length];
        FillTerms(x, terms);
        var value = LogSpace.Sum(terms);
        for (var i = 0; _isNormal && i < x.Length; i++)
        {
            var score = (x[i] - 0.5) / PriorSd;
            value += (0.5 * score * score) + Constants.LogSqrt2Pi + Math.Log(PriorSd);
        }

        return value;
    }

    private void FillTerms(ReadOnlySpan<double> x, Span<double> terms)
    {
        for (var k = 0; k < terms.Length; k++)
        {
            terms[k] = _modes[k].LogDensity(x);
        }
    }
}
