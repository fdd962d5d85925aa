using System.Buffers.Text;
using System.Text;

namespace Dovecote.Workers;

/// <summary>
/// A replica whose state and kernel live in a worker. It never sends a command that was not announced.
/// </summary>
internal sealed class WorkerReplica : IRemoteReplica, IWrappedReplica, IDeclaresPath, IDisposable
{
    private readonly Connection _connection;

    /// <summary>
    /// The log reference and log-likelihood, which a worker on a linear path gives with each new state. Else empty.
    /// </summary>
    private readonly double[] _path;

    /// <summary>It takes on <paramref name="state"/>, or else is in that of the worker's opening response.</summary>
    public WorkerReplica(Connection connection, IReadOnlyList<string> names, byte[]? state = null)
    {
        _connection = connection;
        Names = names;
        _path = new double[connection.Announcement.Has(Capability.Linear) ? 2 : 0];
        if (state is null)
        {
            connection.Read(_path);
        }
        else
        {
            Load(state);
        }
    }

    public ReplicaAbilities Abilities => AbilitiesOf(_connection.Announcement);

    public IReadOnlyList<string> Names { get; }

    public bool IsLinear => _path.Length > 0;

    public static ReplicaAbilities AbilitiesOf(Announcement announced) =>
        (announced.Has(Capability.Draw) ? ReplicaAbilities.Draw : 0)
        | (announced.Has(Capability.Save) ? ReplicaAbilities.Save : 0)
        | (announced.Has(Capability.Threshold) ? ReplicaAbilities.Threshold : 0)
        | (announced.Has(Capability.Threshold) || announced.Has(Capability.Shared) ? ReplicaAbilities.Reseed : 0);

    public double LogDensity(double beta) =>
        !IsLinear ? AskLogDensity(beta) : beta == 0 ? _path[0] : _path[0] + (beta * _path[1]);

    public double LogLikelihood() => IsLinear ? _path[1] : AskLogDensity(1) - AskLogDensity(0);

    public double AskLogDensity(double beta)
    {
        var value = double.NaN;
        _connection.Ask(new(Request.LogPotential) { Numbers = new(in beta) }, new(ref value));
        return value;
    }

    public void Explore(double beta, RandomStream random) =>
        Explore(beta, _connection.Announcement.Tuning is { Count: > 0 } tuning ? tuning.ToArray() : []);

    public void Explore(double beta, ReadOnlySpan<double> tuning)
    {
        var numbers = tuning.IsEmpty ? new ReadOnlySpan<double>(in beta) : (double[])[beta, .. tuning];
        _connection.Ask(new(Request.CallSampler) { Numbers = numbers }, _path);
    }

    public void Tune(double beta, Span<double> tuning)
    {
        var answer = new double[_path.Length + tuning.Length];
        _connection.Ask(new(Request.Tune) { Numbers = (double[])[beta, .. tuning] }, answer);
        answer.AsSpan(0, _path.Length).CopyTo(_path);
        answer.AsSpan(_path.Length).CopyTo(tuning);
    }

    public string[] Record(long number)
    {
        _connection.Ask(new(Request.Record) { Seed = number }, []);
        var texts = Encoding.ASCII.GetString(_connection.ReadState()).Split(',');
        return texts.Length == _connection.Announcement.Files.Count && texts.All(text => Base64.IsValid(text))
            ? Array.ConvertAll(texts, text => Encoding.UTF8.GetString(Convert.FromBase64String(text)))
            : throw _connection.Fault("did not give one text in base64 for each of its files.");
    }

    public void ExploreAbove(double threshold, RandomStream random) =>
        _connection.Ask(new(Request.ExploreAbove) { Numbers = new(in threshold) }, _path);

    public void WriteDraw(Span<double> draw) => _connection.Ask(new(Request.Draw), draw);

    public byte[] Save()
    {
        _connection.Ask(new(Request.Save), []);
        var state = _connection.ReadState();
        return state.Length > 0 ? state : throw _connection.Fault("saved an empty state.");
    }

    public void Load(ReadOnlySpan<byte> state) => _connection.Ask(new(Request.Load) { State = state }, _path);

    public void Reseed(long seed) => _connection.Ask(new(Request.Reseed) { Seed = seed }, []);

    public void Dispose() => _connection.Dispose();
}
