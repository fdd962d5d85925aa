namespace Dovecote.Distributions;

/// <summary>The number of successes in trials that share a probability drawn from beta(a, b).</summary>
public sealed class BetaBinomial(double trials, double a, double b)
    : FiniteFamily(Table(Require.Count(trials, MaxPoints), Require.Positive(a), Require.Positive(b)))
{
    private static (double[], double[]) Table(double trials, double a, double b) =>
        Tabulate(0, trials, k => LogChoose(trials, k) + new IncompleteBeta(k + a, trials - k + b).LogBeta);
}
