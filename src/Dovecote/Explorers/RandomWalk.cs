namespace Dovecote.Explorers;

/// <summary>Random-walk Metropolis with normal proposals: one evaluation for each step, and no gradient.</summary>
public sealed record RandomWalk : AdaptiveExplorer
{
    internal override bool SuitsAnySpace => true;

    /// <summary>The acceptance to adapt to. The default falls from 0.44 in one dimension towards 0.234.</summary>
    public double? TargetAcceptance { get; init; }

    internal static StepKernel Probe(Space space) => new RandomWalk().CreateStepKernel(space);

    /// <inheritdoc/>
    public override string ToString() => SpellAdaptive("RandomWalk", ("TargetAcceptance", TargetAcceptance));

    /// <inheritdoc/>
    protected override StepKernel CreateStepKernel(Space space) =>
        new RandomWalkKernel(space.Dimension, TargetAcceptance ?? 0.234 + (0.206 / space.Dimension));

    private sealed class RandomWalkKernel(int dimension, double targetAcceptance) : StepKernel(targetAcceptance)
    {
        private readonly double[] _direction = new double[dimension];
        private readonly Point _proposal = new(dimension);

        public override async Move Advance(Walker walker, double stepSize, Preconditioner preconditioner)
        {
            walker.Random.FillNormal(_direction);
            preconditioner.Displace(walker.Current.Position, stepSize, _direction, _proposal.Position);
            await walker.Evaluate(_proposal);
            MetropolisHastings.Accept(walker, _proposal, _proposal.LogDensity - walker.Current.LogDensity);
        }
    }
}
