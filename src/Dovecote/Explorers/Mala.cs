namespace Dovecote.Explorers;

/// <summary>The Metropolis-adjusted Langevin algorithm, as one leapfrog step: one gradient for each step.</summary>
public sealed record Mala : AdaptiveExplorer
{
    /// <summary>The acceptance to adapt to. The default is 0.574.</summary>
    public double TargetAcceptance { get; init; } = 0.574;

    /// <inheritdoc/>
    public override bool NeedsGradient => true;

    internal static StepKernel Probe(Space space) => new Mala().CreateStepKernel(space);

    /// <inheritdoc/>
    public override string ToString() => SpellAdaptive("Mala", ("TargetAcceptance", TargetAcceptance));

    /// <inheritdoc/>
    protected override StepKernel CreateStepKernel(Space space) => new MalaKernel(space.Dimension, TargetAcceptance);

    private sealed class MalaKernel(int dimension, double targetAcceptance) : StepKernel(targetAcceptance)
    {
        private readonly Phase _start = new(dimension), _end = new(dimension);

        public override async Move Advance(Walker walker, double stepSize, Preconditioner preconditioner)
        {
            await Phase.RequireGradient(walker);
            _start.Launch(walker, preconditioner);
            await _end.Leapfrog(walker, _start, stepSize);
            MetropolisHastings.Accept(walker, _end.Point, _end.LogRatio(_start));
        }
    }
}
