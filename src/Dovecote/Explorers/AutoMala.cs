namespace Dovecote.Explorers;

/// <summary>
/// MALA that picks its step size afresh at every point, so that it can follow a scale that varies, as in a funnel
/// (Biron-Lattes et al. 2024). <see cref="AdaptiveExplorer.StepSize"/> is where each search starts.
/// </summary>
public sealed record AutoMala : AdaptiveExplorer
{
    /// <summary>
    /// Proposals in each step. The default is three times the cube root of the dimension, rounded up.
    /// </summary>
    public int? Repeats { get; init; }

    /// <inheritdoc/>
    public override bool NeedsGradient => true;

    internal override Traced Traced => Traced.Step | Traced.Leapfrogs;

    /// <inheritdoc/>
    public override string ToString() => SpellAdaptive("AutoMala", ("Repeats", Repeats));

    /// <inheritdoc/>
    protected override StepKernel CreateStepKernel(Space space)
    {
        var repeats = Repeats ?? (int)Math.Ceiling(3 * Math.Cbrt(space.Dimension));
        Limits.Require("The number of repeats", repeats, 1, 1_000_000);
        return new AutoMalaKernel(space.Dimension, repeats);
    }

    private sealed class AutoMalaKernel(int dimension, int repeats) : StepKernel(0.5)
    {
        /// <summary>The search ends here in both directions of time, which keeps it reversible.</summary>
        private const int MaxDoublings = 60;

        private readonly Phase _start = new(dimension);
        private Phase _proposal = new(dimension), _selected = new(dimension), _trial = new(dimension);
        private int _exponent;
        private double _meanExponent;

        internal override int StepsPerTrial => 1;

        /// <summary>Algorithm 1 of the paper.</summary>
        public override async Move Advance(Walker walker, double stepSize, Preconditioner preconditioner)
        {
            await Phase.RequireGradient(walker);
            double acceptances = 0, exponents = 0;
            for (var repeat = 0; repeat < repeats; repeat++)
            {
                _start.Launch(walker, preconditioner);
                var a = walker.Random.NextExponential();
                var b = walker.Random.NextExponential();
                var least = Math.Min(a, b);
                var most = Math.Max(a, b);
                await SelectStep(walker, _start, stepSize, least, most);
                var forward = _exponent;
                (_proposal, _selected) = (_selected, _proposal);
                var logRatio = _proposal.LogRatio(_start);
                if (double.IsFinite(logRatio))
                {
                    await SelectStep(walker, _proposal, -stepSize, least, most);
                }

                MetropolisHastings.Accept(
                    walker, _proposal.Point, _exponent == forward ? logRatio : double.NegativeInfinity);
                acceptances = acceptances + walker.Trace.Acceptance;
                exponents = exponents + forward;
            }

            walker.Trace.Acceptance = acceptances / repeats;
            _meanExponent = exponents / repeats;
        }

        internal override double AcceptanceError(Walker walker) => Math.Clamp(_meanExponent / 2, -1, 1);

        /// <summary>
        /// Algorithm 2: doubles or halves the step until the energy error lies between two random bounds. The error's
        /// sign is ignored, as in AutoStep (Liu et al. 2025), so that a chain far out in a tail needs no unadjusted
        /// burn-in.
        /// </summary>
        private async Move SelectStep(Walker walker, Phase from, double step, double least, double most)
        {
            _exponent = 0;
            await _selected.Leapfrog(walker, from, step);
            if (Math.Abs(_selected.LogRatio(from)) >= least)
            {
                while (Math.Abs(_selected.LogRatio(from)) > most && _exponent > -MaxDoublings)
                {
                    await _selected.Leapfrog(walker, from, Math.ScaleB(step, --_exponent));
                }

                return;
            }

            for (; _exponent < MaxDoublings; _exponent++)
            {
                // The first step that is too long is not taken, or the search back from it would stop elsewhere.
                await _trial.Leapfrog(walker, from, Math.ScaleB(step, _exponent + 1));
                if (Math.Abs(_trial.LogRatio(from)) >= least)
                {
                    return;
                }

                (_selected, _trial) = (_trial, _selected);
            }
        }
    }
}
