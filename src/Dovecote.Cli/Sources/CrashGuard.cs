using System.Runtime.InteropServices;

namespace Dovecote.Cli;

/// <summary>
/// Turns a crash in a native model into a failure that names the point. It takes over the whole process's signals,
/// so it belongs to the command and not to the adapter; a handler has no context, so its state is static.
/// </summary>
internal sealed unsafe class CrashGuard(LogFunction inner) : LogFunction
{
    /// <summary>
    /// The crash may have left a lock of the allocator held, on which the report would wait for ever.
    /// </summary>
    private const uint SecondsToReport = 10;

    private const int CoordinatesShown = 50;

    private const string SearchAdvice =
        " That was in the search for peaks, which goes where sampling does not: " +
        "resume with --search 0 to do without it.";

    private static readonly (int Number, string Name)[] Signals =
    [
        (4, "an illegal instruction"), (6, "an abort, as from an assertion or an uncaught exception"),
        (OperatingSystem.IsLinux() ? 7 : 10, "a bus error"), (8, "an arithmetic fault"), (11, "a segmentation fault"),
    ];

    private static IReadOnlyList<string> _names = [];

    [ThreadStatic]
    private static (nint Address, int Length) _point;

    /// <summary>What the run last said that it was doing.</summary>
    public static string? Stage { get; set; }

    public override bool IsBatched => inner.IsBatched;

    public override bool HasGradient => inner.HasGradient;

    public static Model Around(Func<Model> load)
    {
        if (OperatingSystem.IsWindows())
        {
            // It has no such signals: a crash ends the process, with the system's own message.
            return load();
        }

        // A first call compiles the handler while that is still safe.
        delegate* unmanaged<int, void> handler = &Report;
        handler(0);
        foreach (var (number, _) in Signals)
        {
            ((delegate* unmanaged<int, void*, void*>)SystemFunction("signal"))(number, handler);
        }

        var model = load();
        _names = model.Names;
        return new(model.Space, model.Prior, model.Map, new CrashGuard(model.Likelihood), model.Options);
    }

    public override double Evaluate(ReadOnlySpan<double> x) => Differentiate(x, gradient: default);

    public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        fixed (double* address = x)
        {
            ref var point = ref _point;
            point = ((nint)address, x.Length);
            var value = gradient.IsEmpty ? inner.Evaluate(x) : inner.Differentiate(x, gradient);
            point = default;
            return value;
        }
    }

    public override void EvaluateBatch(ReadOnlySpan<double> points, Span<double> values) =>
        inner.EvaluateBatch(points, values);

    private static nint SystemFunction(string name) =>
        NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), name);

    [UnmanagedCallersOnly]
    private static void Report(int signal)
    {
        ((delegate* unmanaged<uint, uint>)SystemFunction("alarm"))(signal == 0 ? 0 : SecondsToReport);
        if (signal != 0)
        {
            Terminal.WriteError(Describe(signal));
            ((delegate* unmanaged<int, void>)SystemFunction("_exit"))(ExitCode.ModelFailed);
        }
    }

    private static string Describe(int signal)
    {
        var x = new ReadOnlySpan<double>((void*)_point.Address, Math.Min(_point.Length, CoordinatesShown)).ToArray();
        var place = x.Length == 0
            ? ""
            : $" at {string.Join(", ", _names.Zip(x, (name, value) => Text.Of($"{name} = {value:R}")))}";
        return $"error: The model crashed{place}: {Signals.First(known => known.Number == signal).Name}. " +
            $"Any checkpoint is whole.{(Stage == PeakSearch.Stage ? SearchAdvice : "")}";
    }
}
