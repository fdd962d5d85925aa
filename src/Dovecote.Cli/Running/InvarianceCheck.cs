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
    private const int LeastSteps = 8;

    /// <summary>Returns a sentence if the runs agree, and throws if they do not. Collective.</summary>
    public static string Run(Method method, Target target, RunOptions options)
    {
        var team = new Team(options.Communicator);
        var mine = Observe(method, target, options, States / team.Size);
        return team.Together(() =>
        {
            var parallel = team.Share(State.Pack(writer => writer.WriteArray<Sighting>(mine)), toAll: false)
                .SelectMany(bytes => State.Unpack(bytes).ReadArray<Sighting>());
            return team.IsRoot
                ? Compare(
                    parallel,
                    Observe(method, target, options with { Threads = 1, Communicator = null }, States),
                    method)
                : "";
        });
    }

    private static Sighting[] Observe(Method method, Target target, RunOptions options, int states)
    {
        using var enough = CancellationTokenSource.CreateLinkedTokenSource(options.Cancellation);
        var seen = new ConcurrentQueue<Sighting>();
        try
        {
            method.Run(target, options with
            {
                Cancellation = enough.Token,
                Witness = (step, task, hash) =>
                {
                    seen.Enqueue(new(step, task, hash));
                    if (step >= LeastSteps && seen.Count >= states)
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

    private static string Compare(IEnumerable<Sighting> parallel, Sighting[] serial, Method method)
    {
        var (step, task) = method.Nouns;
        var expected = serial.ToLookup(sighting => (sighting.Step, sighting.Task), sighting => sighting.Hash);
        var shared = parallel.Where(sighting => expected.Contains((sighting.Step, sighting.Task)))
            .OrderBy(sighting => (sighting.Step, sighting.Task)).ToList();
        foreach (var sighting in shared)
        {
            if (!expected[(sighting.Step, sighting.Task)].Contains(sighting.Hash))
            {
                throw new ModelFailureException(
                    "The run differs from a serial one, " +
                    Text.Of($"first for {task} {sighting.Task} at {step} {sighting.Step}. ") +
                    "The model is not thread-safe, keeps state between calls, or has random numbers of its own. " +
                    "Give each call its own buffers, or do not declare the model thread-safe, or use --threads 1.");
            }
        }

        return Text.Of($"Invariance holds: {shared.Count:N0} states of the opening {step}s ") +
            "equal those of a serial run.";
    }

    private readonly record struct Sighting(long Step, long Task, ulong Hash);
}
