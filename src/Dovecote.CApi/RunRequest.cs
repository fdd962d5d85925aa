using System.Collections.Concurrent;
using Dovecote.Native;
using Dovecote.Runs;

namespace Dovecote.CApi;

/// <summary>A dovecote_options: settings by name, a listener for progress, and the means to cancel.</summary>
internal sealed class RunRequest : IDisposable
{
    private readonly ConcurrentDictionary<string, string> _settings = new();
    private readonly CancellationTokenSource _cancellation = new();

    public ProgressListener? Listener { get; set; }

    public void Set(string name, string? value)
    {
        name = OptionTable.Canonical(name);
        if (value is null)
        {
            _settings.TryRemove(name, out _);
            return;
        }

        // Reading the value now reports a bad one from the call that gave it.
        OptionTable.Read(name, value);
        _settings[name] = value;
    }

    public void Cancel() => _cancellation.Cancel();

    public RunResult Run<TOptions>(string method, Func<Target, TOptions, RunResult> sample, Target target)
        where TOptions : RunOptions, new()
    {
        var settings = new SortedDictionary<string, string>(_settings.ToArray().ToDictionary(), StringComparer.Ordinal);
        var options = OptionTable.Apply(new TOptions(), method, settings);
        using var folder = Folder(
            settings.GetValueOrDefault(OptionTable.Out), settings.GetValueOrDefault(OptionTable.Resume));
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_cancellation.Token);
        var listener = Listener;
        options = options with { Store = folder, Cancellation = stop.Token, Progress = listener is null ? null : Tell };
        return sample(target, (TOptions)options);

        void Tell(RunProgress progress)
        {
            if (!listener!.CarriesOnAfter(progress))
            {
                stop.Cancel();
            }
        }
    }

    public void Dispose() => _cancellation.Dispose();

    private static RunFolder? Folder(string? fresh, string? earlier)
    {
        InvalidInputException.ThrowUnless(
            fresh is null || earlier is null, "Set out or resume, not both: a run resumes in its own folder.");
        return fresh is not null ? RunFolder.Create(fresh) : earlier is not null ? RunFolder.Resume(earlier) : null;
    }
}

/// <summary>A dovecote_progress_fn.</summary>
internal sealed unsafe class ProgressListener(delegate* unmanaged<void*, ProgressReport*, int> listen, void* user)
{
    public bool CarriesOnAfter(RunProgress progress)
    {
        fixed (byte* stage = CString.From(progress.Stage))
        fixed (byte* warning = progress.Warning is { } text ? CString.From(text) : null)
        {
            var report = new ProgressReport
            {
                Size = (nuint)sizeof(ProgressReport),
                Stage = stage,
                Warning = warning,
                Fraction = progress.Fraction,
                SecondsRemaining = progress.Remaining?.TotalSeconds ?? double.NaN,
                Round = progress.Round?.Number ?? 0,
            };
            return listen(user, &report) == Boundary.Ok;
        }
    }
}
