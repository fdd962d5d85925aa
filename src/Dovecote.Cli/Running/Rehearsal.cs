using Dovecote.Mpi;

namespace Dovecote.Cli;

/// <summary>
/// A run's first pass through the sampler, the summary and the refinement spends about 0.2 s loading and compiling
/// them. A tiny run on another core does that while the command reads its arguments and loads the model.
/// </summary>
internal static class Rehearsal
{
    public static void Start(string? command)
    {
        if (Environment.ProcessorCount > 1 && MethodCatalogue.Find(command) is { } method)
        {
            new Thread(() => Run(method)) { IsBackground = true, Name = "Rehearsal" }.Start();
        }
    }

    private static void Run(Method method)
    {
        // Ranks usually fill the cores themselves.
        if (MpiLauncher.Detect() is not { Size: > 1 })
        {
            // In fewer than four dimensions, part of the refinement is not used.
            var model = Model.FromTransform(4, null, x => -50 * (Math.Pow(x[0] - 0.5, 2) + Math.Pow(x[1] - 0.5, 2)));
            _ = method.Run(model, method.Briefest).Parameters;
        }
    }
}
