namespace Dovecote.Distributions;

/// <summary>The number of successes in draws without replacement from so many successes and failures.</summary>
public sealed class Hypergeometric(double draws, double successes, double failures)
    : FiniteFamily(Table(Require.Count(successes, 1e15), Require.Count(failures, 1e15), draws))
{
    private static (double[], double[]) Table(double successes, double failures, double draws)
    {
        Require.Count(draws, Math.Min(MaxPoints, successes + failures));
        return Tabulate(
            Math.Max(0, draws - failures),
            Math.Min(draws, successes),
            k => LogChoose(successes, k) + LogChoose(failures, draws - k));
    }
}
