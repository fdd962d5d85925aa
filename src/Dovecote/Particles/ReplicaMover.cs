using Dovecote.Explorers;

namespace Dovecote;

/// <summary>
/// Moves the saved states of replicas that explore themselves. A replica loads a state and is reseeded before each
/// chain, so nothing depends on which one does the work, and there is one for each thread.
/// </summary>
/// <param name="context">The run.</param>
/// <param name="pool">The replicas.</param>
/// <param name="limit">The most steps in the whole run.</param>
internal sealed class ReplicaMover(RunContext context, ReplicaPool pool, long limit) : Mover(kinds: 1)
{
    private double[] _tuning = [.. pool.Source.Tuning];

    public override int Dimension => pool.Names.Count;

    public override void Keep(Archive archive)
    {
        base.Keep(archive);
        _tuning = archive.Keep("tuning", _tuning);
    }

    public override void Tune(Sample history, double beta)
    {
        var streams = pool.NextStream();
        context.ForEach(_tuning is [] ? 0 : 1, _ =>
        {
            var heaviest =
                Array.IndexOf(history.Column(Sample.LogWeight), Vectors.Max(history.Column(Sample.LogWeight)));
            var replica = pool.Take(history.States![heaviest], streams, 0);
            replica.Explore(Level.Tempered(beta), _tuning, tunes: true);
            pool.Return(replica);
            return Move.Done;
        });
        context.Team.ShareRows(_tuning, _tuning.Length);
    }

    protected override (double[] Rows, byte[][]? States)? Run(
        Sample? starts, int count, AnnealingStep step, int[] moves)
    {
        if (context.Totals().Evaluations + ((long)count * moves.Length) > limit)
        {
            return null;
        }

        var (rows, states, streams) = (new double[count * RowWidth], new byte[count][], pool.NextStream());
        context.ForEach(count, item =>
        {
            context.Grace.StopIfOverdue();
            var (replica, state) =
                (pool.Take(starts?.States![item], streams, item), new double[Sample.Head + Dimension]);
            var row = new ArraySegment<double>(rows, item * RowWidth, RowWidth);
            var tilt = starts?[item, Sample.Tilt] ?? 0;
            var record = new ChainRecord(row, 1, moves.Length, step.LogWeight(tilt), replica.Random.Split());
            foreach (var _ in moves)
            {
                replica.Explore(Level.Tempered(step.Beta), _tuning, tunes: false);

                // The tilt chooses the powers, but a path need not be linear in it.
                (tilt, var here) = (replica.LogLikelihood(), replica.LogDensity(step.Beta));
                var logWeight =
                    double.IsFinite(tilt + here) ? replica.LogDensity(step.Next) - here : double.NegativeInfinity;
                if (record.Add(0, 1, logWeight) is var use && use != default)
                {
                    (state[Sample.LogPrior], state[Sample.LogLikelihood]) = (here - step.Beta * tilt, tilt);
                    (state[Sample.Tilt], state[Sample.LogWeight]) = (tilt, logWeight);
                    replica.WriteDraw(use.IsKept && step.Beta == 1 ? state.AsSpan(Sample.Head) : []);
                    states[item] = use.IsEnd ? replica.Save() : states[item];
                    record.Write(use, state);
                }
            }

            record.Close();
            context.Options.StateObserver?.Invoke(pool.Calls, item, Checksum.Add(0, row));
            pool.Return(replica);
            return Move.Done;
        });
        context.Team.ShareRows(rows, RowWidth);
        return (rows, context.Team.Collect(count, item => states[item], toAll: true));
    }
}
