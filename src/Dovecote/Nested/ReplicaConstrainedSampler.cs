using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// A foreign sampler: a replica loads the parent's state, is reseeded, and explores above the threshold.
/// </summary>
internal sealed class ReplicaConstrainedSampler : ConstrainedSampler
{
    /// <summary>A log-likelihood found as a difference of densities rounds otherwise than the replica's own.</summary>
    private const double TieTolerance = 1e-10;

    private readonly RunContext _context;
    private readonly ReplicaPool _pool;
    private readonly int _repeats;

    public ReplicaConstrainedSampler(RunContext context, ReplicaSource source, int repeats)
    {
        _context = context;
        _repeats = repeats;
        _pool = new(
            context,
            source,
            ReplicaAbilities.Threshold | ReplicaAbilities.Save,
            "Nested sampling needs replicas that can explore above a threshold, and save and load their state. " +
            "Add these to the worker (in C#, implement IThresholdReplica), or use parallel tempering.");
    }

    public override IReadOnlyList<string> Names => _pool.Names;

    public override int Width => Names.Count;

    public override double Ceiling(double tilt) => tilt + (TieTolerance * (1 + Math.Abs(tilt)));

    public override void Draw(RandomStream streams, LivePoint[] slots) =>
        _context.ForEach(slots.Length, slot => Explore(null, Level.Tempered(0), streams, slot, slots));

    public override void CheckDraws(List<LivePoint> draws) =>
        InvalidInputException.ThrowUnless(
            draws.Count < 32 || draws.Exists(draw => !draw.State.AsSpan().SequenceEqual(draws[0].State)),
            "Every draw from the reference gave the same state. At beta 0 a replica must draw afresh, " +
            "with the random " +
            "stream that it is passed (a worker, with the seed that it is sent).");

    public override void SampleAbove(
        RandomStream streams, List<LivePoint> live, int[] parents, double threshold, LivePoint[] slots) =>
        _context.ForEach(
            slots.Length, slot => Explore(live[parents[slot]].State, Level.Above(threshold), streams, slot, slots));

    private Move Explore(byte[]? start, Level level, RandomStream streams, int slot, LivePoint[] slots)
    {
        var replica = _pool.Take(start, streams, slot);
        for (var repeat = 0; repeat < _repeats; repeat++)
        {
            replica.Explore(level);
        }

        var tilt = replica.LogLikelihood();
        if (double.IsFinite(level.Threshold) && tilt <= level.Threshold)
        {
            throw new ModelFailureException(
                Text.Of($"A replica asked to explore above the threshold {level.Threshold:R} ") +
                Text.Of($"ended at a log-likelihood of {tilt:R}. ") +
                "It must refuse every move to or below the threshold, and report all 17 digits.");
        }

        var draw = new double[Width];
        var isPossible = double.IsFinite(tilt);
        replica.WriteDraw(isPossible ? draw : []);
        slots[slot] =
            new(tilt, isPossible ? replica.LogDensity(0) : 0, draw, replica.Save(), replica.Random.NextOpen());
        _pool.Return(replica);
        return Move.Done;
    }
}
