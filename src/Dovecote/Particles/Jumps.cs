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
        new([.. Enumerable.Range(0, guide.Joint.Components[0].Space.Dimension)], guide.Whole(broad, needsGradient: true));

    public Move OfWhole(Walker walker, Point proposed) => Redraw(_whole, walker, proposed);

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
        Parts.Exchange(exchanges[walker.Random.NextInt(exchanges.Length)], walker.Current.Position).CopyTo(proposed.Position, 0);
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
