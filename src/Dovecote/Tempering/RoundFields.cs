namespace Dovecote;

/// <summary>A round of tempering in a summary.</summary>
internal static class RoundFields
{
    /// <summary>The fields that the summary also gives at its top level, for the last round.</summary>
    public static IEnumerable<(string Name, Func<RoundSummary, object?> Value)> Shared =>
    [
        ("chains", round => round.Chains),
        ("scans", round => round.Scans),
        ("global_barrier", round => round.Legs[0].Barrier),
        ("restarts", round => round.Restarts),
        ("round_trips", round => round.RoundTrips),
        ("swap_acceptance", round => round.SwapAcceptance),
        ("legs", round => round.Legs.Select(Of)),
    ];

    public static Fields Of(RoundSummary round)
    {
        Fields fields = new()
        {
            { "round", round.Number },
            { "log_evidence", round.Evidence },
            { "evaluations", round.Evaluations },
            { "seconds", round.Seconds },
        };
        fields.AddRange(Shared.Select(entry => (entry.Name, entry.Value(round))));
        return fields;
    }

    private static Fields Of(LegSummary leg) => new()
    {
        { "reference", leg.IsVariational ? "variational" : "fixed" },
        { "barrier", leg.Barrier },
        { "restarts", leg.Restarts },
        { "log_evidence", leg.Evidence },
        { "betas", leg.Betas },
        { "swap_acceptance", leg.SwapAcceptance },
        { "local_barrier", leg.LocalBarrier },
    };
}
