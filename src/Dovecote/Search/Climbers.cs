using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Runs batches of climbs on the workers, within a budget. Every method is collective.</summary>
/// <param name="context">The run.</param>
/// <param name="original">The user's model.</param>
/// <param name="streams">Split for each batch, and then for each task.</param>
internal sealed class Climbers(RunContext context, Model original, RandomStream streams)
{
    private readonly List<Climb?> _climbs = [];
    private long _batches;

    /// <summary>The model in unbounded coordinates.</summary>
    public Model Model { get; } = original.Unbounded();

    public long Evaluations { get; private set; }

    /// <summary>
    /// Runs tasks that share what is left of the budget equally, and gives every rank what they wrote.
    /// </summary>
    public BinaryReader[] Run(int count, long maxEvaluations, Func<int, Climb, BinaryWriter, Move> work)
    {
        context.Options.Cancellation.ThrowIfCancellationRequested();
        var own = streams.SplitAt(_batches++);
        var allowance = (maxEvaluations - Evaluations) / Math.Max(1, count);
        var messages = new byte[count][];
        _climbs.AddRange(new Climb?[Math.Max(0, count - _climbs.Count)]);
        context.ForEach(count, async task =>
        {
            var climb = _climbs[task] ??=
                new(new(context.CreateWalker(Model, new(0), survivesFailures: true), original.Space));
            climb.Probe.Begin(own, task, allowance);
            using var stream = new MemoryStream();
            using var writer = new BinaryWriter(stream);
            await work(task, climb, writer);
            messages[task] = [.. BitConverter.GetBytes(climb.Probe.Used), .. stream.ToArray()];
        });
        var readers = Array.ConvertAll(context.Team.Collect(count, task => messages[task], toAll: true), State.Unpack);
        Evaluations += readers.Sum(reader => reader.ReadInt64());
        return readers;
    }
}
