using System.Runtime.CompilerServices;

namespace Dovecote.Explorers;

/// <summary>
/// One slice-sampling update along a line: a bracket placed at random around the current point, optional stepping
/// out, then shrinkage (Neal 2003, figures 3 and 5). Tempering and nested sampling differ only in the lines they
/// choose.
/// </summary>
internal sealed class Slice(int dimension)
{
    /// <summary>Enough to shrink by 1e-40. Giving up after a fixed count is itself reversible.</summary>
    private const int MaxShrinks = 200;

    private readonly Point _proposal = new(dimension);

    /// <summary>
    /// The line's direction; its length is the width of the bracket. It must not depend on the walker's state.
    /// </summary>
    public double[] Direction { get; } = new double[dimension];

    /// <param name="walker">The chain to move.</param>
    /// <param name="maxWidths">How many widths the bracket may step out to.</param>
    public async Move Advance(Walker walker, int maxWidths = 1)
    {
        // The height is kept relative to the current density, whose size could otherwise swallow it.
        var drop = walker.IsFlat ? -1 : -walker.Random.NextExponential();
        var left = -walker.Random.NextOpen();
        var right = left + 1;
        if (maxWidths > 1)
        {
            var leftSteps = walker.Random.NextInt(maxWidths);
            for (var steps = leftSteps; steps > 0; steps--, left--)
            {
                await Evaluate(walker, left);
                if (!IsInside(walker, drop))
                {
                    break;
                }
            }

            for (var steps = maxWidths - 1 - leftSteps; steps > 0; steps--, right++)
            {
                await Evaluate(walker, right);
                if (!IsInside(walker, drop))
                {
                    break;
                }
            }
        }

        if (!walker.Space.IsUnbounded)
        {
            var (from, to) = walker.Space.Chord(walker.Current.Position, Direction);
            left = double.MaxNative(left, from);
            right = double.MinNative(right, to);
        }

        for (var shrinks = 0; shrinks < MaxShrinks; shrinks++)
        {
            var t = left + ((right - left) * walker.Random.NextOpen());
            await Evaluate(walker, t);
            if (IsInside(walker, drop))
            {
                walker.Current.CopyFrom(_proposal);
                return;
            }

            // The end on t's side moves to t. Arithmetic picks it, as a branch would be mispredicted half the time.
            var far = double.CopySign(double.PositiveInfinity, t);
            left = double.MaxNative(left, double.MinNative(t, -far));
            right = double.MinNative(right, double.MaxNative(t, -far));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Move Evaluate(Walker walker, double t)
    {
        Vectors.AddScaled(walker.Current.Position, t, Direction, _proposal.Position);
        return walker.Evaluate(_proposal);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsInside(Walker walker, double drop) => _proposal.LogDensity - walker.Current.LogDensity > drop;
}
