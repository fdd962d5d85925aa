namespace Dovecote.Explorers;

/// <summary>Hamiltonian Monte Carlo with a Metropolis test at the end of each trajectory (Neal 2011).</summary>
public sealed record Hmc : AdaptiveExplorer
{
    /// <summary>
    /// Leapfrog steps in each trajectory. By default their number is random, and enough for an eighth to three eighths
    /// of a normal's period, up to 1,024.
    /// </summary>
    public int? Leapfrogs { get; init; }

    /// <summary>The acceptance to adapt to. The default is 0.8.</summary>
    public double TargetAcceptance { get; init; } = 0.8;

    /// <inheritdoc/>
    public override bool NeedsGradient => true;

    internal override Traced Traced => Traced.Step | Traced.Leapfrogs | Traced.Trajectory;

    /// <inheritdoc/>
    public override string ToString() =>
        SpellAdaptive("Hmc", ("Leapfrogs", Leapfrogs), ("TargetAcceptance", TargetAcceptance));

    /// <inheritdoc/>
    protected override StepKernel CreateStepKernel(Space space)
    {
        Limits.Require("The number of leapfrog steps", Leapfrogs ?? 1, 1, 1_000_000);
        return new HmcKernel(space.Dimension, Leapfrogs, TargetAcceptance);
    }

    private sealed class HmcKernel(int dimension, int? leapfrogs, double targetAcceptance)
        : StepKernel(targetAcceptance)
    {
        /// <summary>The cost of the deepest tree that NUTS builds by default.</summary>
        private const int MaxLeapfrogs = 1024;

        private readonly Phase _start = new(dimension), _end = new(dimension);

        internal override int StepsPerTrial => 1;

        public override async Move Advance(Walker walker, double stepSize, Preconditioner preconditioner)
        {
            await Phase.RequireGradient(walker);
            var duration = Math.PI * (0.25 + (0.5 * walker.Random.NextDouble()));
            var steps = leapfrogs ?? (int)Math.Min(Math.Ceiling(duration / stepSize), MaxLeapfrogs);
            _start.Launch(walker, preconditioner);
            var diverged = false;
            for (var step = 0; step < steps && !diverged; step++)
            {
                await _end.Leapfrog(walker, step == 0 ? _start : _end, stepSize);
                diverged = _end.LogRatio(_start) < -Phase.MaxEnergyError;
            }

            var accepted = MetropolisHastings.Accept(walker, _end.Point, _end.LogRatio(_start));
            walker.Trace.Energy = (accepted ? _end : _start).Energy;
            walker.Trace.Divergent |= diverged;
            walker.Trace.Saturated |= leapfrogs is null && steps == MaxLeapfrogs;
        }
    }
}
