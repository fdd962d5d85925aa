namespace Dovecote;

/// <summary>
/// Something to sample: a <see cref="Model"/>, or a <see cref="ReplicaSource"/> that explores itself.
/// </summary>
public abstract class Target : IDisposable
{
    private protected Target()
    {
    }

    /// <summary>Whether several threads may use the target at once.</summary>
    internal abstract bool IsThreadSafe { get; }

    /// <summary>What an adapter holds open for this target.</summary>
    internal abstract IDisposable? Resource { get; }

    /// <summary>
    /// Whether log Z, where there is one, is the marginal likelihood as it stands. It is not for a bare density, nor
    /// for a prior that is written within one.
    /// </summary>
    internal abstract bool HasNormalisedPrior { get; }

    /// <summary>Further files that the adapter makes of a run's draws.</summary>
    internal Func<Draws, IEnumerable<OwnFile>>? OwnFiles { get; set; }

    /// <summary>Releases the library, interpreter state or processes behind the target.</summary>
    public void Dispose()
    {
        Resource?.Dispose();
        GC.SuppressFinalize(this);
    }
}
