using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Metropolis-Hastings moves that draw from a <see cref="Guide"/>, and so can go between any two peaks: of the whole
/// point, or of one part while the others stay where they are.
/// </summary>
internal sealed class Jumps(Guide guide, ProposalMixture broad)
{
    private readonly BlockProposal[] _blocks = guide.Blocks(broad);

    private readonly BlockProposal _whole =
        new([.. Enumerable.Range(0, guide.Joint.Components[0].Space.Dimension)], guide.Whole(broad));

    /// <summary>
    /// A chain's jumps of the whole point, to be made one at a time. They are all drawn first, since a mixture's
    /// density is many times cheaper in blocks.
    /// </summary>
    public Func<Move> OfWhole(Walker walker, Point proposed, int count)
    {
        var size = proposed.Position.Length;
        var values = new double[count * size];
        for (var n = 0; n < count; n++)
        {
            _whole.Proposal.Draw(walker.Random, values.AsSpan(n * size, size));
        }

        var (logDensities, made) = (_whole.Proposal.LogDensities(new(size, values)), 0);
        var (known, logKnown) = (Space.Filled(size, double.NaN), 0.0);
        return async () =>
        {
            values.AsSpan(made * size, size).CopyTo(proposed.Position);
            var logProposed = logDensities[made++];
            await walker.Evaluate(proposed);
            if (double.IsFinite(proposed.LogDensity))
            {
                var here = walker.Current.Position;
                logKnown = here.AsSpan().SequenceEqual(known) ? logKnown : _whole.Proposal.Evaluate(here);
                here.CopyTo(known, 0);
                var logRatio = proposed.LogDensity - walker.Current.LogDensity + logKnown - logProposed;
                if (MetropolisHastings.Accept(walker, proposed, logRatio))
                {
                    walker.Current.Position.CopyTo(known, 0);
                    logKnown = logProposed;
                }
            }
        };
    }

    /// <summary>Redraws a part, or now and then exchanges two.</summary>
    public async Move OfPart(Walker walker, Point proposed)
    {
        var (exchanges, choice) = (guide.Parts.Exchanges, walker.Random.NextInt(4 * _blocks.Length + 1));
        if (choice < 4 * _blocks.Length || exchanges is [])
        {
            await Redraw(_blocks is [] ? _whole : _blocks[choice % _blocks.Length], walker, proposed);
            return;
        }

        // It is evaluated like any other move, so a symmetry that holds only in places does no harm.
        Parts.Exchange(exchanges[walker.Random.NextInt(exchanges.Length)], walker.Current.Position)
            .CopyTo(proposed.Position, 0);
        await walker.Evaluate(proposed);
        MetropolisHastings.Accept(walker, proposed, proposed.LogDensity - walker.Current.LogDensity);
    }

    private static async Move Redraw(BlockProposal block, Walker walker, Point proposed)
    {
        walker.Current.Position.CopyTo(proposed.Position, 0);
        block.Redraw(walker.Random, proposed.Position);
        await walker.Evaluate(proposed);
        if (double.IsFinite(proposed.LogDensity))
        {
            var logRatio = block.Evaluate(walker.Current.Position) - block.Evaluate(proposed.Position);
            MetropolisHastings.Accept(walker, proposed, proposed.LogDensity - walker.Current.LogDensity + logRatio);
        }
    }
}
