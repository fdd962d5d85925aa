using System.Collections.Concurrent;

namespace Dovecote.Cli;

/// <summary>
/// Runs the opening steps twice, as asked and serially, and compares every task's state after each step.
/// </summary>
internal static class InvarianceCheck
{
    /// <summary>The states that each rank looks at: with ten chains, the first eight rounds.</summary>
    private const int States = 5000;

    /// <summary>However many tasks there are, a few steps are needed for a fault to show.</summary>
    private const int MinSteps = 8;

    /// <summary>Returns a sentence if the runs agree, and throws if they do not. Collective.</summary>
    public static string Run(Method method, Target target, RunOptions options)
    {
        var team = new Team(options.Communicator);
        var mine = Observe(method, target, options, States / team.Size);
        return team.Together(() =>
        {
            var parallel = team.Share(State.Pack(writer => writer.WriteArray<ObservedState>(mine)), toAll: false)
                .SelectMany(bytes => State.Unpack(bytes).ReadArray<ObservedState>());
            return team.IsRoot
                ? Compare(
                    parallel,
                    Observe(method, target, options with { Threads = 1, Communicator = null }, States),
                    method)
                : "";
        });
    }

    private static ObservedState[] Observe(Method method, Target target, RunOptions options, int states)
    {
        using var enough = CancellationTokenSource.CreateLinkedTokenSource(options.Cancellation);
        var seen = new ConcurrentQueue<ObservedState>();
        try
        {
            method.Run(target, options with
            {
                Cancellation = enough.Token,
                StateObserver = (step, task, hash) =>
                {
                    seen.Enqueue(new(step, task, hash));
                    if (step >= MinSteps && seen.Count >= states)
                    {
                        enough.Cancel();
                    }
                },
            });
        }
        catch (OperationCanceledException) when (!options.Cancellation.IsCancellationRequested)
        {
            // The opening steps are over.
        }

        return [.. seen];
    }

    private static string Compare(IEnumerable<ObservedState> parallel, ObservedState[] serial, Method method)
    {
        var (step, task) = method.Nouns;
        var expected = serial.ToLookup(state => (state.Step, state.Task), state => state.Hash);
        var shared = parallel.Where(state => expected.Contains((state.Step, state.Task)))
            .OrderBy(state => (state.Step, state.Task)).ToList();
        foreach (var state in shared)
        {
            if (!expected[(state.Step, state.Task)].Contains(state.Hash))
            {
                throw new ModelFailureException(
                    "The run differs from a serial one, " +
                    Text.Of($"first for {task} {state.Task} at {step} {state.Step}. ") +
                    "The model is not thread-safe, keeps state between calls, or has random numbers of its own. " +
                    "Give each call its own buffers, or do not declare the model thread-safe, or use --threads 1.");
            }
        }

        return Text.Of($"Invariance holds: {shared.Count:N0} states of the opening {step}s ") +
            "equal those of a serial run.";
    }

    private readonly record struct ObservedState(long Step, long Task, ulong Hash);
}
