using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// The chains of a <see cref="JumpRun"/>. Between sweeps every rank has all their states, one to a row. Methods that
/// move the chains are collective.
/// </summary>
internal sealed class Population(RunContext context, Model model, Parts parts)
{
    /// <summary>Their scatter then gives an error to 6%, and each can still be long.</summary>
    public const int Size = 128;

    /// <summary>A row has the place, then these, then the wait of each part.</summary>
    private const int LogPriorAt = 0, LogLikelihoodAt = 1, LogWeightAt = 2, ProposedAt = 3, VisitedAt = 4, WaitsAt = 5;

    private readonly JumpChain?[] _chains = new JumpChain[Size];
    private double[] _rows = new double[Size * (model.Dimension + WaitsAt + parts.All.Length)];

    public double[] LogLikelihoods => Column(LogLikelihoodAt);

    public double[] LogWeights => Column(LogWeightAt);

    public BridgeSums[] Sums =>
        [.. Column(ProposedAt).Zip(Column(VisitedAt), (proposed, visited) => new BridgeSums(proposed, visited))];

    /// <summary>A chain's place, its log prior and its log-likelihood.</summary>
    public ReadOnlySpan<double> Draw(int chain) => Row(chain)[..(model.Dimension + 2)];

    /// <inheritdoc cref="JumpChain.Waits"/>
    public double Wait(int chain, int part) => Values(chain)[WaitsAt + part];

    public void Save(BinaryWriter writer) => writer.WriteArray<double>(_rows);

    public void Load(BinaryReader reader) => reader.ReadInto<double>(_rows);

    /// <summary>Puts each chain at a possible draw of the prior.</summary>
    public void Start(PartProposal[] proposals, RandomStream streams) => Each(streams, async (chain, _) =>
    {
        await chain.Walker.Start(preferInitial: false);
        chain.Use(proposals);
    });

    /// <summary>With no moves, it only weighs the chains under other proposals.</summary>
    public void Sweep(int moves, double beta, PartProposal[] proposals, double logScale, RandomStream streams)
    {
        var level = Level.Tempered(beta);
        Each(streams, async (chain, index) =>
        {
            Restore(chain, index, level);
            chain.Use(proposals);
            for (var move = 0; move < moves; move++)
            {
                await chain.Step(logScale);
            }
        });
    }

    /// <summary>Makes each chain a copy of another, and clears the bridge's sums.</summary>
    public void Renew(IEnumerable<int> parents)
    {
        _rows = [.. parents.SelectMany(parent => Row(parent).ToArray())];
        for (var chain = 0; chain < Size; chain++)
        {
            Values(chain)[ProposedAt..WaitsAt].Clear();
        }
    }

    private void Each(RandomStream streams, Func<JumpChain, int, Move> work)
    {
        context.ForEach(Size, async index =>
        {
            var chain = _chains[index] ??= new(context.CreateWalker(model, new(0), survivesFailures: true), parts);
            chain.Walker.Random.BecomeSplit(streams, index);
            await work(chain, index);
            var point = chain.Walker.Current;
            point.Position.CopyTo(Row(index));
            ReadOnlySpan<double> values =
                [point.LogPrior, point.LogLikelihood, chain.LogWeight, chain.Sums.Proposed, chain.Sums.Visited,
                    .. chain.Waits];
            values.CopyTo(Values(index));
        });
        context.Team.ShareRows(_rows, _rows.Length / Size);
    }

    private void Restore(JumpChain chain, int index, Level level)
    {
        var values = Values(index);
        chain.Walker.Level = level;
        Row(index)[..model.Dimension].CopyTo(chain.Walker.Current.Position);
        chain.Walker.Score(chain.Walker.Current, values[LogPriorAt], values[LogLikelihoodAt]);
        chain.Sums = new(values[ProposedAt], values[VisitedAt]);
        values[WaitsAt..].CopyTo(chain.Waits);
    }

    private Span<double> Row(int chain) => _rows.AsSpan(chain * (_rows.Length / Size), _rows.Length / Size);

    private Span<double> Values(int chain) => Row(chain)[model.Dimension..];

    private double[] Column(int at) => [.. Enumerable.Range(0, Size).Select(chain => Values(chain)[at])];
}
