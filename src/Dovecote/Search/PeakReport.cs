namespace Dovecote;

/// <summary>What a search has found, in the forms that others need.</summary>
internal static class PeakReport
{
    /// <summary>
    /// A rough mass can be this many nats too low, on a curved or heavy-tailed mode, and still matter.
    /// </summary>
    private const double MaxShortfall = 12;

    /// <summary>Leaves half of a mixture's components to be made by cutting.</summary>
    private const int MaxSeeds = GrowingMixture.MaxComponents / 2;

    /// <summary>Masses are rough, so a proposal starts from this power of them.</summary>
    private const double Flattening = 0.25;

    /// <summary>Bounds the summary, and the cost of describing peaks, where they are countless.</summary>
    private const int MaxValuesListed = 1 << 16;

    /// <summary>Components for the maxima that may matter beside the others, and beside a mass already known.</summary>
    public static List<(double Weight, Component Shape)> Seeds(this IEnumerable<LocalMaximum> maxima, double? logMass)
    {
        var heaviest = maxima.OrderByDescending(maximum => maximum.LogMass).Take(MaxSeeds).ToList();
        var top = heaviest.Select(maximum => maximum.LogMass).Append(logMass ?? double.MinValue).Max();
        return
        [
            .. heaviest.Where(maximum => maximum.LogMass > top - MaxShortfall)
                .Select(maximum => (Math.Exp(Flattening * (maximum.LogMass - top)), new Component(maximum.Bulk))),
        ];
    }

    public static SearchSummary Summarise(this PeakSearch search, RunContext context)
    {
        var model = search.Model;
        var names = model.Options.Output is null ? model.Names.Take(model.Dimension) : model.Names;
        var listed = search.Peaks.Take(Math.Max(MaxSeeds, MaxValuesListed / model.Names.Count)).ToList();
        var places = PointWriter.Describe(
            model,
            listed.Select(peak => (ReadOnlyMemory<double>)peak.Top.Place),
            context.Streams(StreamPurpose.Modes),
            matters: _ => false,
            derives: false);
        return new()
        {
            Climbs = search.Climbs,
            Evaluations = search.Evaluations,
            Failures = search.Failures,
            FirstFailure = search.FirstFailure,
            StartsFromPrior = search.StartsFromPrior,
            IsCountless = search.IsCountless,

            // Nobody knows where a climb that failed would have led.
            UnseenShare = Math.Min(1, search.UnseenShare + (search.Failures / Math.Max(1.0, search.Climbs))),
            Peaks =
            [
                .. listed.Zip(places, (peak, place) => new Peak
                {
                    Place = new OrderedDictionary<string, double>(names.Zip(place.ToArray(), KeyValuePair.Create)),
                    Height = peak.Top.LogLikelihood,
                    Mass = Math.Exp(peak.LogMass - search.LogMass),
                    Climbs = peak.Climbs,
                }),
            ],
        };
    }
}
