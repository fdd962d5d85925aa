namespace Dovecote;

/// <summary>
/// Streams the target chain's draws, and on request every chain's. Rounds follow one another in the tables.
/// </summary>
internal sealed class TemperingDraws(RunContext context, Ensemble ensemble, TemperingPlan plan)
{
    private static readonly string[] Statistics = ["lp__"];
    private static readonly string[] ChainStatistics = ["chain__", "beta__", "lp__"];

    private readonly Table _target = context.CreateTable("draws", Statistics.Length + ensemble.Names.Count);
    private readonly Table? _all = plan.Options.KeepAllChains
        ? context.CreateTable("chains", ChainStatistics.Length + ensemble.Names.Count)
        : null;
    private readonly RecordStream? _records =
        plan.Sampled is ReplicaSource { Files: [_, ..] files } ? new(context, files) : null;

    private DrawStream _targetStream = null!;
    private DrawStream? _allStream;

    public void Begin(Round round)
    {
        _targetStream = new(context.Team, _target, 1);
        _allStream = _all is null ? null : new(context.Team, _all, round.Ladder.Chains);
    }

    /// <summary>Offers a replica's state after it has explored.</summary>
    public void Record(Round round, int index, int chain)
    {
        var isTarget = chain == round.Ladder.Target;
        if (!isTarget && _allStream is null)
        {
            return;
        }

        var wide = _allStream is null ? default : _allStream.Fill(chain);
        var row = isTarget ? _targetStream.Fill(0) : wide[2..];
        row[0] = ensemble[index].LogDensity;
        ensemble.Describe(index, round.Step, row[1..]);
        if (isTarget)
        {
            _records?.Add(round.Step, ensemble[index].Record(round.Scan));
        }

        if (!wide.IsEmpty)
        {
            wide[0] = chain;
            wide[1] = round.Ladder[chain].Beta;
            row.CopyTo(wide[2..]);
        }
    }

    /// <summary>Collective.</summary>
    public void EndScan()
    {
        _targetStream.EndStep();
        _allStream?.EndStep();
        _records?.EndStep();
    }

    /// <summary>Collective.</summary>
    public void Flush()
    {
        _targetStream.Flush();
        _allStream?.Flush();
        _records?.Flush();
    }

    /// <summary>The target chain's draws in the last of some finished rounds.</summary>
    public Draws Target(List<RoundSummary> rounds) => Last(_target, Statistics, rounds, _ => 1);

    public IEnumerable<OwnFile> Records(List<RoundSummary> rounds) =>
        _records?.Files(rounds.SkipLast(1).Sum(round => round.Scans), rounds[^1].Scans) ?? [];

    public Draws? AllChains(List<RoundSummary> rounds) =>
        _all is null ? null : Last(_all, ChainStatistics, rounds, round => round.Chains);

    private Draws Last(Table table, string[] statistics, List<RoundSummary> rounds, Func<RoundSummary, int> chains)
    {
        var first = rounds.SkipLast(1).Sum(round => round.Scans * chains(round));
        var count = context.Team.IsRoot ? rounds[^1].Scans * chains(rounds[^1]) : 0;
        return new(table, first, count, statistics, ensemble.Names, chains(rounds[^1]));
    }
}
