namespace Dovecote;

/// <summary>A replica under test, with the numbers that can be seen of its state.</summary>
internal sealed class Specimen : IDisposable
{
    /// <summary>More columns of a draw than this add cost, and false alarms to allow for, but little power.</summary>
    private const int MaxColumns = 32;

    private readonly double[] _draw;
    private readonly int[] _columns;

    public Specimen(ReplicaSource source, int index, RandomStream random)
    {
        Replica = source.Create(index, random);
        Random = random;
        Abilities = ReplicaSource.AbilitiesOf(Replica);
        Names = Abilities.HasFlag(ReplicaAbilities.Draw) ? ((IDrawableReplica)Replica).Names : [];
        var count = Math.Min(Names.Count, MaxColumns);
        _draw = new double[Names.Count];
        _columns = [.. Enumerable.Range(0, count).Select(i => (int)((long)i * Names.Count / count))];
        Features = ["the log-likelihood", "the log reference", .. _columns.Select(column => $"'{Names[column]}'")];
    }

    public IReplica Replica { get; }

    /// <summary>Unused by a worker, which has a generator of its own.</summary>
    public RandomStream Random { get; set; }

    public ReplicaAbilities Abilities { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>What each number of <see cref="Observe"/> is.</summary>
    public IReadOnlyList<string> Features { get; }

    public double LogDensity(double beta) => Require(Replica.LogDensity(beta), beta);

    public double LogLikelihood() =>
        Require(Replica is IRemoteReplica remote ? remote.LogLikelihood() : LogDensity(1) - LogDensity(0), 1);

    public void Explore(double beta) => Replica.Explore(beta, Random);

    /// <summary>The log-likelihood first, then the other <see cref="Features"/>.</summary>
    public double[] Observe()
    {
        if (_draw.Length > 0)
        {
            ((IDrawableReplica)Replica).WriteDraw(_draw);
        }

        return [LogLikelihood(), LogDensity(0), .. _columns.Select(column => _draw[column])];
    }

    /// <summary>Draws from the reference until the log-likelihood is above a threshold.</summary>
    public void DrawAbove(double threshold = double.NegativeInfinity)
    {
        for (var attempt = 0; attempt < Limits.StartingAttempts; attempt++)
        {
            Explore(0);
            if (LogLikelihood() > threshold)
            {
                return;
            }
        }

        throw new ModelFailureException(
            Text.Of($"None of {Limits.StartingAttempts} draws from the reference had a ") +
            Text.Of($"log-likelihood above {threshold}."));
    }

    public void Dispose() => (Replica as IDisposable)?.Dispose();

    private static double Require(double value, double beta) => value < double.PositiveInfinity
        ? value
        : throw new ModelFailureException(
            Text.Of($"A log density was {value} (beta = {beta:G6}). It must be finite or -inf."));
}
