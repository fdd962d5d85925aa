using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Dovecote;

/// <summary>
/// A component whose standard scores are independent, and now and then Cauchy. A multivariate Student-t reaches far
/// only in all directions at once, so it misses a posterior's long tail in one parameter alone.
/// </summary>
internal sealed class LongTails(Component component) : Proposal
{
    /// <summary>Draws then fall often at the five to ten widths where an exponential tail still has mass.</summary>
    private const double CauchyScale = 3;

    /// <summary>The other scores are Student-t with 15 degrees of freedom, whose density is an eighth power.</summary>
    private const double Degrees = 15, StudentPeak = 0.39235316284007826;

    /// <summary>About one score of each draw is Cauchy.</summary>
    private readonly double _chance = 1.0 / (1 + component.Space.Dimension);

    public override double Evaluate(ReadOnlySpan<double> x)
    {
        using var scores = new Scratch(x.Length);
        component.Straighten(x, scores.Span);
        Vectors.AddScaled(scores.Span, -1, component.Shape.Centre, scores.Span);
        component.Shape.Whiten(scores.Span);
        var sum = -component.Shape.LogVolume;
        foreach (var score in scores.Span)
        {
            sum += Math.Log(Density(Vector256.Create(score))[0]);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Evaluate(PointBlock block, double[] values)
    {
        Array.Fill(values, -component.Shape.LogVolume);
        foreach (var column in component.Scores(block))
        {
            foreach (ref var scores in column.Lanes())
            {
                scores = Density(scores);
            }

            Columns.Log(column);
            Vectors.AddScaled(values, 1, column, values);
        }
    }

    public override void Draw(RandomStream random, Span<double> z)
    {
        foreach (ref var score in z)
        {
            score = random.NextNormal() * (random.NextDouble() < _chance
                ? CauchyScale / random.NextNormal()
                : Math.Sqrt(Degrees / (2 * random.NextGamma(Degrees / 2))));
        }

        component.Shape.Colour(z);
        Vectors.AddScaled(z, 1, component.Shape.Centre, z);
        component.Curve(z);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<double> Density(Vector256<double> scores)
    {
        var squares = scores * scores;
        var student = Vectors.Raise(Vector256.Create(Degrees) / (Vector256.Create(Degrees) + squares), 8);
        return (student * ((1 - _chance) * StudentPeak))
            + (Vector256.Create(_chance * CauchyScale / Math.PI) / (Vector256.Create(CauchyScale * CauchyScale) + squares));
    }
}
