namespace Dovecote.Stan;

/// <summary>Writes a saved draw: the parameters, the transformed parameters and the generated quantities.</summary>
internal sealed class DrawColumns(StanInstance instance)
{
    private int _hasReported;

    /// <summary>As in Stan's own output, a block that rejects the draw leaves NaN in its columns.</summary>
    public void Write(ReadOnlySpan<double> y, RandomStream random, Span<double> draw)
    {
        var seed = (uint)random.NextUInt64();
        for (var blocks = Blocks.AndGenerated; ; blocks--)
        {
            draw.Fill(double.NaN);
            if (instance.TryConstrain(y, draw, blocks, seed) is not { } error)
            {
                return;
            }

            if (!error.IsRejection || blocks == Blocks.Parameters)
            {
                throw instance.Failure(y, error);
            }

            if (blocks == Blocks.AndGenerated && _hasReported == 0 && IsPossible(y)
                && Interlocked.Exchange(ref _hasReported, 1) == 0)
            {
                Console.Error.WriteLine(
                    $"Generated quantities are NaN in draws that they reject, the first with: {error.Message}");
            }
        }
    }

    /// <summary>
    /// Draws from the reference are saved too, and it is no news that the program rejects some of those.
    /// </summary>
    private bool IsPossible(ReadOnlySpan<double> y) => double.IsFinite(instance.LogDensity(y, jacobian: true));
}
