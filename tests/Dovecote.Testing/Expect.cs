namespace Dovecote.Testing;

/// <summary>Compares a run with exact values, allowing four of its own standard errors.</summary>
public static class Expect
{
    private const double StandardErrors = 4;

    /// <summary>An error bar wider than this would let nearly anything pass.</summary>
    private const double WidestError = 0.2;

    public static void Evidence(double exact, RunResult run)
    {
        // Exact values are quoted to five decimals.
        if (run.Evidence is not { Error: < WidestError } found
            || !(Math.Abs(found.LogZ - exact) <= (StandardErrors * found.Error) + 1e-5))
        {
            throw new InvalidOperationException(Text.Of($"log Z should be {exact}, but is {run.Evidence}."));
        }
    }

    public static void Mean(double exact, RunResult run, string name)
    {
        var found = run.Parameters[name];
        var error = found.Sd / Math.Sqrt(found.Ess);
        if (!(Math.Abs(found.Mean - exact) <= StandardErrors * error))
        {
            throw new InvalidOperationException(
                Text.Of($"The mean of {name} should be {exact}, but is {found.Mean} ± {error}."));
        }
    }
}
