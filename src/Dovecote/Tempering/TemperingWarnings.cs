namespace Dovecote;

/// <summary>Reasons not to trust a tempering run, each with what to change.</summary>
internal static class TemperingWarnings
{
    private const double MostMeanRejection = 0.6;
    private const int FewestRestarts = 10;
    private const double MostTension = 4;

    public static IEnumerable<string> Of(TemperingPlan plan, TemperingResult result)
    {
        var last = result.Rounds[^1];
        var moreRounds = Text.Of($"Use --rounds {last.Number + 2} or more.");
        var needed = 1 + last.Legs.Sum(LadderAdaptation.PairsNeeded);
        if (needed > last.Chains && last.Legs.Any(leg => leg.Barrier > MostMeanRejection * leg.SwapAcceptance.Count))
        {
            yield return Text.Of($"{last.Chains} chains are too few for a barrier of ") +
                Text.Of($"{last.Legs.Sum(leg => leg.Barrier):F1} or more, ") +
                "so most swaps are refused. " +
                (plan.Betas is not null ? Text.Of($"Use about {needed} betas, or leave them out and use --chains auto.")
                    : plan.Options.Chains is null ? moreRounds
                    : Text.Of($"Use --chains {needed}, or --chains auto."));
        }

        if (last.Legs[0].Restarts < FewestRestarts)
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

        if (plan.HasReference && last.Evidence is null)
        {
            yield return "No evidence is given, because two neighbouring chains never overlapped. " +
                "Use more chains and rounds.";
        }

        if (last.Legs is [{ Evidence: { } first, Restarts: >= FewestRestarts }, { Evidence: { } second }]
            && first.Tension(second) > MostTension)
        {
            yield return $"The two legs disagree on log Z: {first} from the fixed reference and {second} from " +
                $"the variational one. {moreRounds}";
        }

        if (result.Rounds is [.., { Evidence: { } before }, { Evidence: { } now }] && before.Tension(now) > MostTension)
        {
            yield return $"log Z has not settled: the last two rounds gave {before} and {now}. {moreRounds}";
        }
    }
}
