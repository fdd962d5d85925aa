namespace Dovecote;

/// <summary>Summarises draws in bounded memory.</summary>
internal static class DrawSummary
{
    public static IReadOnlyDictionary<string, ParameterSummary> Of(Draws draws)
    {
        var summaries = new OrderedDictionary<string, ParameterSummary>();
        foreach (var name in draws.Count == 0 ? [] : draws.Names)
        {
            var (mean, sd) = MathNet.Numerics.Statistics.ArrayStatistics.MeanStandardDeviation(draws[name]);
            summaries[name] = new() { Mean = mean, Sd = sd };
        }

        return summaries;
    }
}
