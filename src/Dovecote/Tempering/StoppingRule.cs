namespace Dovecote;

/// <summary>Decides after each round whether another is wanted.</summary>
internal sealed class StoppingRule(RunContext context, TemperingPlan plan)
{
    /// <summary>With fewer than 128 scans, an error or an effective size can look good by chance.</summary>
    private const int FirstTrustedRound = 7;

    private TemperingOptions Options => plan.Options;

    /// <summary>Collective.</summary>
    public bool IsDone(List<RoundSummary> rounds, TemperingDraws draws)
    {
        var hasGoal = Options.TargetEss is not null || Options.TargetError is not null;
        return rounds.Count >= plan.Rounds
            || (Options.MaxEvaluations is { } limit && ExpectedAfterNext(rounds) > limit)
            || (hasGoal && rounds.Count >= FirstTrustedRound
                && context.Team.Broadcast(writer => writer.Write(!Shortfalls(rounds[^1], draws.Target(rounds)).Any()))
                .ReadBoolean());
    }

    /// <summary>A warning for each goal that a round does not meet. For rank 0, which has the draws.</summary>
    public IEnumerable<string> Shortfalls(RoundSummary round, Draws draws)
    {
        const string Advice = "Allow more rounds or evaluations.";
        if (plan.HasEvidence && Options.TargetError is { } error && !(round.Evidence?.Error <= error))
        {
            yield return Text.Of($"The sampler's evidence error is above the {error} asked for. {Advice}");
        }

        if (Options.TargetEss is { } ess && (draws.Count < ess || Goals.LeastEss(context, draws) < ess))
        {
            yield return Text.Of($"The effective sample size is below the {ess} asked for. {Advice}");
        }
    }

    /// <summary>An extended run has also paid for a refinement since its last round. Collective.</summary>
    private long ExpectedAfterNext(List<RoundSummary> rounds) => context.Totals().Evaluations
        + (2 * (rounds[^1].Evaluations - (rounds.Count > 1 ? rounds[^2].Evaluations : 0)));
}
