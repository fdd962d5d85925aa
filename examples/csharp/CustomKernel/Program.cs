// A kernel of one's own, with Dovecote's adaptation, run on the logarithms of two positive parameters.
using Dovecote;
using Dovecote.Explorers;

// Independent gamma densities with means 3 and 500.
var model = Model.FromDensity(2, x => x[0] > 0 && x[1] > 0
    ? (2 * Math.Log(x[0])) - x[0] + (4 * Math.Log(x[1])) - (x[1] / 100)
    : double.NegativeInfinity);

var explorer = new ChangeOfVariables(new Bactrian(), Bijector.Log(first: 0, count: 2));
var run = Mcmc.Run(model, new() { Explorer = explorer, Thin = 10 });
foreach (var (name, summary) in run.Parameters)
{
    Console.WriteLine(FormattableString.Invariant($"{name}: mean {summary.Mean:G4}, effective draws {summary.Ess:F0}"));
}

/// <summary>A random walk with two humps, which wastes no proposals on tiny moves.</summary>
internal sealed record Bactrian : AdaptiveExplorer
{
    protected override StepKernel CreateStepKernel(Space space) => new BactrianKernel(space.Dimension);

    private sealed class BactrianKernel(int dimension) : StepKernel(targetAcceptance: 0.3)
    {
        private readonly double[] _direction = new double[dimension];
        private readonly Point _proposal = new(dimension);

        public override async Move Advance(Walker walker, double stepSize, Preconditioner preconditioner)
        {
            for (var i = 0; i < _direction.Length; i++)
            {
                _direction[i] = (walker.Random.NextDouble() < 0.5 ? -0.95 : 0.95) + (0.3 * walker.Random.NextNormal());
            }

            preconditioner.Displace(walker.Current.Position, stepSize, _direction, _proposal.Position);
            await walker.Evaluate(_proposal);
            MetropolisHastings.Accept(walker, _proposal, _proposal.LogDensity - walker.Current.LogDensity);
        }
    }
}
