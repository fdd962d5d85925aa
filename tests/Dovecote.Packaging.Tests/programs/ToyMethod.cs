namespace Dovecote;

internal sealed record ToyOptions : RunOptions
{
    public long Points { get; init; } = 1000;
}

internal sealed class ToyResult : RunResult
{
    public double Highest { get; init; }

    internal override Method Method => ToyMethod.Instance;
}

/// <summary>A whole method in one file: the evidence as the mean likelihood of draws from the prior.</summary>
internal sealed class ToyMethod() : Method<ToyOptions, ToyResult>("toy", "Simple Monte Carlo", "the mean likelihood.")
{
    private const string Stage = "averaging";

    private static readonly Setting<long?> Points =
        Setting.Long("points", "The draws to average over.", 2).Bind(
            Defaults, nameof(Defaults.Points), o => o.Points, (o, n) => o with { Points = n!.Value }) with
        {
            MayChangeOnResume = true,
        };

    public static ToyMethod Instance { get; } = new();

    public override IEnumerable<Setting> Settings => [Points];

    public override IEnumerable<string> Stages => [Stage];

    public override RunOptions Briefest => new ToyOptions { Points = 2 };

    protected override IEnumerable<(string Name, Func<ToyResult, object?> Value)> SummaryFields =>
        [("highest", result => result.Highest)];

    protected override ToyResult Sample(Target target, ToyOptions options) =>
        RunContext.Execute(
            target, options, new(this), context => new Average(context, (Model)target).Of(options.Points));

    private sealed class Average(RunContext context, Model model) : IResumable
    {
        private readonly List<double> _values = [.. context.Checkpoints.Saved?.ReadArray<double>() ?? []];

        public ToyResult Of(long count)
        {
            var walker = context.CreateWalker(model, new(0));
            while (_values.Count < count)
            {
                walker.Random.BecomeSplit(context.Streams(StreamPurpose.PriorDraw), _values.Count);
                context.ForEach(1, _ => walker.Draw(walker.Current));
                _values.Add(context.Team.Broadcast(writer => writer.Write(walker.Current.LogLikelihood)).ReadDouble());
                context.Progress.Report(Stage, (double)_values.Count / count);
                context.Checkpoints.Reach(this, save: _values.Count == count);
            }

            var size = WeightedPoints.EffectiveSize(WeightedPoints.FromLogs([.. _values]));
            return new()
            {
                SamplerEvidence = new(LogSpace.Sum([.. _values]) - Math.Log(count), Math.Sqrt((1 / size) - (1.0 / count))),
                Highest = _values.Max(),
            };
        }

        public void Save(BinaryWriter writer) => writer.WriteArray<double>([.. _values]);

        public RunResult? Snapshot() => null;
    }
}
