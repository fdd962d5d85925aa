namespace Dovecote;

/// <summary>Reasons not to trust a tempering run, each with what to change.</summary>
internal static class TemperingWarnings
{
    /// <summary>One half is the best use of chains (Syed et al. 2021); well above it, round trips collapse.</summary>
    private const double MaxMeanRejection = 0.6;

    /// <summary>Each restart is about one independent visit to a mode.</summary>
    private const int MinRestarts = 10;

    /// <summary>Sound estimates are this many standard errors apart less than once in 10,000 runs.</summary>
    private const double MaxTension = 4;

    public static IEnumerable<string> Of(TemperingPlan plan, TemperingResult result)
    {
        var last = result.Rounds[^1];
        var spell = plan.Options.Spelling;
        var moreRounds = $"Use {spell.Of(TemperingMethod.Rounds, last.Number + 2)} or more.";
        var automatic = spell.Of(TemperingMethod.Chains, "auto");
        var needed = 1 + last.Legs.Sum(LadderAdaptation.PairsNeeded);
        if (needed > last.Chains && last.Legs.Any(leg => leg.Barrier > MaxMeanRejection * leg.SwapAcceptance.Count))
        {
            yield return Text.Of($"{last.Chains} chains are too few for a barrier of ") +
                Text.Of($"{last.Legs.Sum(leg => leg.Barrier):F1} or more, ") +
                "so most swaps are refused. " +
                (plan.Betas is not null ? Text.Of($"Use about {needed} betas, or leave them out and use {automatic}.")
                    : plan.Options.Chains is null ? moreRounds
                    : $"Use {spell.Of(TemperingMethod.Chains, needed)}, or {automatic}.");
        }

        if (last.Legs[0].Restarts < MinRestarts)
        {
            var from = last.Legs.Count > 1 ? "the fixed reference"
                : plan.HasReference ? "the reference"
                : "the hottest chain";
            yield return Text.Of($"Only {last.Legs[0].Restarts} restarts reached the target from ") +
                Text.Of($"{from} in the last round, ") +
                $"so modes may be missed or wrongly weighted. {moreRounds}";
        }

        foreach (var warning in MixingWarnings.Of(result, moreRounds))
        {
            yield return warning;
        }

        if (plan.HasEvidence && last.Evidence is null)
        {
            yield return "No evidence is given, because two neighbouring chains never overlapped. " +
                "Use more chains and rounds.";
        }

        if (last.Legs is [{ Evidence: { } first, Restarts: >= MinRestarts }, { Evidence: { } second }]
            && first.Tension(second) > MaxTension)
        {
            yield return $"The two legs disagree on log Z: {first} from the fixed reference and {second} from " +
                $"the variational one. {moreRounds}";
        }

        if (result.Rounds is [.., { Evidence: { } before }, { Evidence: { } now }] && before.Tension(now) > MaxTension)
        {
            yield return $"log Z has not settled: the last two rounds gave {before} and {now}. {moreRounds}";
        }
    }
}
