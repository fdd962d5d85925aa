namespace Dovecote.Testing;

/// <summary>
/// Runs on several threads, and proves it. Left alone, the pool keeps a cheap model on the calling thread.
/// </summary>
public static class ManyThreads
{
    /// <summary>The least share of the tasks that other threads than the caller's must do.</summary>
    private const double MinShare = 0.1;

    public static TResult Run<TOptions, TResult>(int threads, TOptions options, Func<TOptions, TResult> run)
        where TOptions : RunOptions
    {
        var caller = Environment.CurrentManagedThreadId;
        long own = 0, others = 0;
        var result = run((TOptions)(options with { Threads = threads, TaskObserver = Count }));
        return others >= MinShare * (own + others) && others > 0
            ? result
            : throw new InvalidOperationException($"Other threads did only {others} of {own + others} tasks.");

        void Count()
        {
            if (Environment.CurrentManagedThreadId != caller)
            {
                Interlocked.Increment(ref others);
            }
            else if (++own > 2 * Interlocked.Read(ref others))
            {
                // However loaded the machine is, the caller cannot run far ahead.
                Thread.Sleep(1);
            }
        }
    }
}
