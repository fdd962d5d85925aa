namespace Dovecote.Workers.Tests;

/// <summary>Short runs that dispose of their target.</summary>
internal static class Runs
{
    public static TemperingOptions Brief => new() { Chains = 3, Rounds = 5, Threads = 2, Refine = false };

    public static SmcOptions FewParticles => new() { Particles = 128, TargetError = 0.1, TargetEss = 100, Threads = 2 };

    public static SmcResult Smc(Target target, SmcOptions options)
    {
        using (target)
        {
            return SequentialMonteCarlo.Run(target, options);
        }
    }

    public static TemperingResult Tempering(Target target, TemperingOptions? options = null)
    {
        using (target)
        {
            return ParallelTempering.Run(target, options ?? Brief);
        }
    }

    public static NestedResult Nested(Target target, NestedOptions options)
    {
        using (target)
        {
            return NestedSampling.Run(target, options);
        }
    }

    public static string FailureOf(Func<Target> start) =>
        Assert.Throws<ModelFailureException>(() => Tempering(start())).Message;

    /// <summary>Within four of the run's own standard errors, which must be small enough to mean something.</summary>
    public static void AssertEvidence(double exact, RunResult run, double largestError = 0.25)
    {
        var (logZ, error) = run.Evidence!.Value;
        Assert.InRange(error, 1e-6, largestError);
        Assert.InRange(logZ, exact - (4 * error), exact + (4 * error));
    }

    public static void AssertMentions(string message, params string[] parts) =>
        Assert.All(
            parts, part => Assert.True(message.Contains(part, StringComparison.Ordinal), $"No '{part}' in: {message}"));
}
