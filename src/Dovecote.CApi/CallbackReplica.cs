namespace Dovecote.CApi;

/// <summary>A replica whose state and sampler are behind the callbacks of a dovecote_replica_spec.</summary>
internal sealed unsafe class CallbackReplica(ReplicaSpec spec, string[] names, void* replica)
    : IRemoteReplica, IDisposable
{
    public IReadOnlyList<string> Names => names;

    public ReplicaAbilities Abilities =>
        ReplicaAbilities.Reseed
        | (spec.Draw == null ? 0 : ReplicaAbilities.Draw)
        | (spec.Save == null ? 0 : ReplicaAbilities.Save)
        | (spec.ExploreAbove == null ? 0 : ReplicaAbilities.Threshold);

    public static ReplicaSource Source(ReplicaSpec spec)
    {
        var names = Boundary.Strings(spec.Names, spec.NameCount, "names");
        ColumnNames.RequireUsable(names);
        InvalidInputException.ThrowUnless(
            (spec.Flags & ~TargetTraits.ThreadSafe) == 0, "The only flag of replicas is DOVECOTE_THREAD_SAFE.");
        InvalidInputException.ThrowUnless(
            spec.Create != null && spec.LogDensity != null && spec.Explore != null,
            "Replicas need create, log_density and explore.");
        InvalidInputException.ThrowUnless(
            (spec.Draw == null) == (names.Length == 0), "Give both draw and its names, or neither.");
        InvalidInputException.ThrowUnless(
            (spec.Save == null) == (spec.Load == null), "Give both save and load, or neither.");
        InvalidInputException.ThrowUnless(
            spec.ExploreAbove == null || spec.Save != null, "explore_above needs save and load.");
        return ReplicaSource.From(Create, spec.Flags.HasFlag(TargetTraits.ThreadSafe));

        CallbackReplica Create(int index, RandomStream random)
        {
            void* state = null;
            Boundary.Check(spec.Create(spec.User, index, random.NextSeed(), &state), "create");
            return new(spec, names, state);
        }
    }

    public double LogDensity(double beta)
    {
        var value = double.NaN;
        Boundary.Check(spec.LogDensity(replica, beta, &value), "log_density");
        return value;
    }

    public double LogLikelihood() => LogDensity(1) - LogDensity(0);

    public void Explore(double beta, RandomStream random) =>
        Boundary.Check(spec.Explore(replica, beta, random.NextSeed()), "explore");

    public void ExploreAbove(double threshold, RandomStream random) =>
        Boundary.Check(spec.ExploreAbove(replica, threshold, random.NextSeed()), "explore_above");

    public void WriteDraw(Span<double> draw)
    {
        draw.Fill(double.NaN);
        fixed (double* values = draw)
        {
            Boundary.Check(spec.Draw(replica, values), "draw");
        }
    }

    public byte[] Save()
    {
        byte* bytes = null;
        nuint length = 0;
        Boundary.Check(spec.Save(replica, &bytes, &length), "save");
        return length <= int.MaxValue && (bytes != null || length == 0)
            ? new ReadOnlySpan<byte>(bytes, (int)length).ToArray()
            : throw new ModelFailureException("save must point to its bytes, which must be fewer than 2^31.");
    }

    public void Load(ReadOnlySpan<byte> state)
    {
        fixed (byte* bytes = state)
        {
            Boundary.Check(spec.Load(replica, bytes, (nuint)state.Length), "load");
        }
    }

    public void Reseed(long seed)
    {
        // Every call that needs randomness is given a seed of its own.
    }

    public void Dispose()
    {
        if (spec.Destroy != null)
        {
            spec.Destroy(replica);
        }
    }
}
