namespace Dovecote.Explorers;

/// <summary>
/// Fills in a proposal, and returns log q(current | proposed) - log q(proposed | current): 0 if symmetric.
/// </summary>
/// <remarks>It is called from several threads, and may use no randomness but <paramref name="random"/>.</remarks>
public delegate double Proposal(ReadOnlySpan<double> current, RandomStream random, Span<double> proposed);

/// <summary>The Metropolis-Hastings test around a proposal of the user's.</summary>
/// <param name="Proposal">Moves in the sampled <see cref="Space"/>. Its output starts as a copy of its input.</param>
public sealed record MetropolisHastings(Proposal Proposal) : Explorer
{
    internal override Traced Traced => Traced.Acceptance;

    /// <summary>
    /// Moves the walker to an evaluated point with probability exp(logRatio), and records that probability.
    /// </summary>
    /// <returns>Whether the walker moved.</returns>
    public static bool Accept(Walker walker, Point proposal, double logRatio)
    {
        walker.Trace.Acceptance = double.IsNaN(logRatio) ? 0 : Math.Exp(Math.Min(0, logRatio));
        var accepted = walker.Random.NextDouble() < walker.Trace.Acceptance;
        if (accepted)
        {
            walker.Current.CopyFrom(proposal);
        }

        return accepted;
    }

    /// <inheritdoc/>
    public override string ToString() => Spell("MetropolisHastings", ("Proposal", "Dovecote.Explorers.Proposal"));

    /// <inheritdoc/>
    public override Kernel CreateKernel(Space space) =>
        new ProposalKernel(
            Proposal ?? throw new InvalidInputException("Metropolis-Hastings needs a proposal."), space.Dimension);

    private sealed class ProposalKernel(Proposal propose, int dimension) : Kernel
    {
        private readonly Point _proposal = new(dimension);

        public override async Move Advance(Walker walker, ArraySegment<double> tuning)
        {
            _proposal.CopyFrom(walker.Current);
            var correction = propose(walker.Current.Position, walker.Random, _proposal.Position);
            await walker.Evaluate(_proposal);
            if (!(correction < double.PositiveInfinity) && double.IsFinite(_proposal.LogDensity))
            {
                throw new ModelFailureException(
                    Text.Of($"The proposal returned {correction} as its log ratio. It must be finite or -inf."));
            }

            Accept(walker, _proposal, _proposal.LogDensity - walker.Current.LogDensity + correction);
        }
    }
}
