using System.Diagnostics;

namespace Dovecote;

/// <summary>A user's or worker's replica, with its calls counted and its failures worded.</summary>
internal sealed class ForeignReplica : IDisposable
{
    private readonly int _index;
    private readonly NaNPolicy _onNaN;
    private readonly Tally _tally = new();
    private IReplica? _replica;

    public ForeignReplica(RunContext context, ReplicaSource source, int index, RandomStream random)
    {
        _index = index;
        _onNaN = context.Options.OnNaN;
        Random = random;
        context.Count(_tally);
        context.Own(this);
        Guard(null, source, static (self, source) => self._replica = source.Create(self._index, self.Random));
        Abilities = ReplicaSource.AbilitiesOf(Replica);
        Names = Can(ReplicaAbilities.Draw) ? ((IDrawableReplica)Replica).Names : [];
        ColumnNames.RequireUsable(Names);
    }

    public RandomStream Random { get; }

    public ReplicaAbilities Abilities { get; }

    public IReadOnlyList<string> Names { get; }

    private IReplica Replica => _replica ?? throw new ObjectDisposedException(nameof(ForeignReplica));

    public bool Can(ReplicaAbilities ability) => (Abilities & ability) == ability;

    public double LogDensity(double beta) =>
        Check(Guard(Level.Tempered(beta), beta, static (self, beta) => self.Replica.LogDensity(beta)), beta);

    public double LogLikelihood() =>
        Replica is IRemoteReplica remote
            ? Check(Guard(null, remote, static (_, remote) => remote.LogLikelihood()), 1)
            : Check(LogDensity(1) - LogDensity(0), 1);

    /// <summary>Explores at a beta, or above a threshold if the level has one.</summary>
    public void Explore(Level level) =>
        _tally.Evaluations += Guard(level, level, static (self, level) =>
        {
            if (double.IsNegativeInfinity(level.Threshold))
            {
                self.Replica.Explore(level.Beta, self.Random);
            }
            else
            {
                ((IThresholdReplica)self.Replica).ExploreAbove(level.Threshold, self.Random);
            }

            return 1;
        });

    /// <summary>Explores with a temperature's tuning, or improves that. A replica with none just explores.</summary>
    public void Explore(Level level, ArraySegment<double> tuning, bool tunes) =>
        _tally.Evaluations += Guard(level, (level.Beta, tuning, tunes), static (self, step) =>
        {
            if (step.tuning.Count == 0)
            {
                self.Replica.Explore(step.Beta, self.Random);
            }
            else if (step.tunes)
            {
                ((IWrappedReplica)self.Replica).Tune(step.Beta, step.tuning);
            }
            else
            {
                ((IWrappedReplica)self.Replica).Explore(step.Beta, step.tuning);
            }

            return 1;
        });

    public string[] Record(long number) =>
        Guard(null, number, static (self, number) => ((IWrappedReplica)self.Replica).Record(number));

    /// <summary>
    /// Makes what follows depend only on the state and on <see cref="Random"/>, even in another process.
    /// </summary>
    public void Reseed() => Guard(null, 0, static (self, _) =>
    {
        (self.Replica as IRemoteReplica)?.Reseed(self.Random.NextSeed());
        return true;
    });

    public void WriteDraw(Span<double> draw) => Guard(null, draw, static (self, draw) =>
    {
        if (!draw.IsEmpty)
        {
            ((IDrawableReplica)self.Replica).WriteDraw(draw);
        }

        return true;
    });

    public byte[] Save() => Guard(null, 0, static (self, _) => ((ISaveableReplica)self.Replica).Save());

    public void Load(byte[] state) => Guard(null, state, static (self, state) =>
    {
        ((ISaveableReplica)self.Replica).Load(state);
        return true;
    });

    public void Dispose()
    {
        (_replica as IDisposable)?.Dispose();
        _replica = null;
    }

    private double Check(double value, double beta)
    {
        if (double.IsNaN(value) && _onNaN == NaNPolicy.Reject)
        {
            _tally.NaNs++;
            return double.NegativeInfinity;
        }

        return value < double.PositiveInfinity
            ? value
            : throw new ModelFailureException(
                Text.Of($"Replica {_index} gave a log density of {value} (beta = {beta:G6}). ") +
                "It must be finite or -inf.");
    }

    private TResult Guard<TArgument, TResult>(
        Level? level, TArgument argument, Func<ForeignReplica, TArgument, TResult> call)
        where TArgument : allows ref struct
    {
        var started = Stopwatch.GetTimestamp();
        try
        {
            return call(this, argument);
        }
        catch (Exception error) when (Failures.IsModels(error))
        {
            var where = level is null ? "" : $" ({level})";
            throw new ModelFailureException(Text.Of($"Replica {_index} failed{where}: {error.Message}"), error);
        }
        finally
        {
            _tally.ModelTicks += Clock.Since(started);
        }
    }
}
