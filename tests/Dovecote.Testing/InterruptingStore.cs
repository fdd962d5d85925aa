namespace Dovecote.Testing;

/// <summary>A store that loses its run at every few checkpoints, to test that resuming changes nothing.</summary>
public sealed class InterruptingStore(int checkpointsPerLife = int.MaxValue) : RunStore, IDisposable
{
    private readonly TempFolder _folder = new();
    private StoredCheckpoint? _checkpoint;

    public int Saves { get; private set; }

    /// <summary>Starts the run again and again until it ends.</summary>
    public T Finish<T>(Func<T> run)
    {
        while (true)
        {
            try
            {
                return run();
            }
            catch (OperationCanceledException) when (Saves % checkpointsPerLife == 0)
            {
                // The next life resumes from the checkpoint.
            }
        }
    }

    public void Dispose() => _folder.Dispose();

    internal override string TablePath(string name) => _folder[name];

    internal override StoredCheckpoint? LoadCheckpoint(Action<string> warn) => _checkpoint;

    internal override void SaveCheckpoint(StoredCheckpoint checkpoint)
    {
        _checkpoint = checkpoint;
        if (++Saves % checkpointsPerLife == 0)
        {
            throw new OperationCanceledException();
        }
    }

    internal override void Publish(RunResult result)
    {
    }
}
