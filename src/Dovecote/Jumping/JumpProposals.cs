namespace Dovecote;

/// <summary>Learns the proposal of each kind of part, between rounds.</summary>
/// <param name="model">In unbounded coordinates, with a prior that can be drawn from.</param>
/// <param name="parts">Its parts.</param>
internal sealed class JumpProposals(Model model, Parts parts)
{
    /// <summary>Enough for the centre and the scales of the prior, or of a peak.</summary>
    private const int Draws = 256;

    /// <summary>The parts that have waited longest to jump each add a component, up to this many in a round.</summary>
    private const int MaxSeeds = 8;

    /// <summary>
    /// A fifth of the jumps look for new peaks. With many parts it is less, since a jump of them all fails if any one
    /// falls from its peak.
    /// </summary>
    private double Defence => Math.Min(0.2, 0.6 / parts.All.Length);

    public PartProposal[] OfPrior(RandomStream random) =>
    [
        .. parts.Kinds.Select(kind => PartProposal.OfPrior(
            SpaceOf(kind[0]), Sample(kind[0], place => model.Prior.Draw(random, place)), Defence)),
    ];

    /// <summary>Adds each part of some peaks of the whole posterior.</summary>
    public PartProposal[] With(PartProposal[] proposals, IReadOnlyList<Component> peaks, RandomStream random) =>
    [
        .. proposals.Zip(parts.Kinds, (proposal, kind) => proposal.With(
            from peak in peaks
            from part in kind
            select PartProposal.Around(
                proposal.Space, Sample(part, place => peak.TryDraw(random, model.Space, place))))),
    ];

    /// <summary>
    /// A part that has not jumped for half a round is in a peak that its proposal lacks. Too few draws are there for EM
    /// to notice, so the peak gets a component of its own, which lets the other chains in.
    /// </summary>
    public PartProposal[] Refit(
        PartProposal[] proposals, Population population, JumpDraws draws, long moves, RandomStream random) =>
    [
        .. proposals.Zip(parts.Kinds, (proposal, kind) =>
        {
            var stuck =
                from chain in Enumerable.Range(0, Population.Size)
                from part in kind
                let wait = population.Wait(chain, parts.Owner(part[0]))
                where 2 * wait > moves
                orderby wait descending
                select PartProposal.Around(proposal.Space, draws.Trail(chain, part, kind, proposal));
            return proposal.Refit(draws.Pool(kind), [.. stuck.Take(MaxSeeds)], random);
        }),
    ];

    private Space SpaceOf(int[] part) => new(
        [.. part.Select(model.Space.Lower)],
        [.. part.Select(model.Space.Upper)],
        Enumerable.Range(0, part.Length).Where(i => model.Space.IsPeriodic(part[i])));

    private PointSet Sample(int[] part, Action<double[]> draw)
    {
        var place = new double[model.Dimension];
        List<double> values = [];
        for (var n = 0; n < Draws; n++)
        {
            draw(place);
            values.AddRange(part.Select(i => place[i]));
        }

        return new(part.Length, [.. values]);
    }
}
