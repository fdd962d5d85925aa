namespace Dovecote;

internal enum Grade
{
    Pass,

    /// <summary>A run will work, but its author should know.</summary>
    Warn,
    Fail,
}

/// <summary>The outcome of one check: what was measured, or what is wrong and how to mend it.</summary>
internal readonly record struct Finding(Grade Grade, string Detail)
{
    /// <summary>
    /// A statistical check fails below this p-value, after allowing for the number of its statistics. Real errors give
    /// far smaller ones, and an author should never have to wonder about a correct sampler.
    /// </summary>
    public const double Significance = 1e-5;

    /// <summary>The name of the check.</summary>
    public string Check { get; init; } = "";

    public static Finding Pass(string detail) => new(Grade.Pass, detail);

    public static Finding Warn(string detail) => new(Grade.Warn, detail);

    public static Finding Fail(string detail) => new(Grade.Fail, detail);

    /// <summary>Judges several statistics by the least of their p-values, with Bonferroni's correction.</summary>
    /// <param name="tests">What each statistic is of, and its p-value.</param>
    /// <param name="pass">What was tested.</param>
    /// <param name="fail">Words the failure, given what the worst statistic is of.</param>
    public static Finding OfTests(IEnumerable<(string Of, double P)> tests, string pass, Func<string, string> fail)
    {
        var all = tests.ToList();
        var (worst, least) = all.MinBy(test => test.P);
        var p = Math.Min(1, least * all.Count);
        var shown = p < 1e-99 ? "p < 1e-99" : p < 0.001 ? Text.Of($"p = {p:0e0}") : Text.Of($"p = {p:G2}");
        return p < Significance ? Fail($"{fail(worst)} ({shown})") : Pass($"{pass} ({shown})");
    }
}
