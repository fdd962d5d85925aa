using System.Diagnostics;
using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>
/// What a run shows: rounds and results on standard output; progress, notes and warnings on standard error.
/// </summary>
internal sealed class RunDisplay(bool json, bool quiet, bool isRoot) : IDisposable
{
    private const int BarLength = 20;

    /// <summary>A log gets a line of progress this long after the start, and then ever more rarely.</summary>
    private static readonly TimeSpan FirstLogLine = TimeSpan.FromSeconds(10);

    private readonly Terminal _output = json ? Terminal.ReserveOutput() : Terminal.OpenOutput();
    private readonly Terminal _error = Terminal.OpenError();
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly HashSet<string> _warned = [];
    private readonly Lock _gate = new();
    private TimeSpan _nextLogLine = FirstLogLine;
    private bool _hasRounds;
    private bool _hasBar;

    private bool IsChatty => isRoot && !quiet;

    /// <summary>Under --json, standard output is the summary's alone.</summary>
    private Terminal Tables => json ? _error : _output;

    public void Note(string text)
    {
        if (IsChatty)
        {
            WriteLine(_error, text);
        }
    }

    public void Warn(string warning)
    {
        if (isRoot && _warned.Add(warning))
        {
            WriteLine(_error, $"warning: {warning}", Terminal.Yellow);
        }
    }

    public void Show(RunProgress progress)
    {
        if (progress.Warning is { } warning)
        {
            Warn(warning);
        }
        else if (IsChatty)
        {
            if (progress.Round is { } round)
            {
                ShowRound(round);
            }

            ShowProgress(progress);
        }
    }

    public void Close(RunResult result, IEnumerable<(string Label, string Value)> facts, string folder) =>
        Close(() => ClosingSummary.Write(_output, result, [.. facts]), result.Warnings, folder);

    public void Close(KeptResult kept, string folder) =>
        Close(() => ClosingSummary.Write(_output, kept.Run), [.. kept.Run.Warnings, kept.Warning], folder);

    public void Dispose()
    {
        ClearBar();
        _output.Dispose();
        _error.Dispose();
    }

    private void Close(Action summarise, IEnumerable<string> warnings, string folder)
    {
        ClearBar();
        if (json)
        {
            _output.Write(File.ReadAllBytes(Path.Combine(folder, RunFiles.Summary)));
        }
        else if (IsChatty)
        {
            _output.Write(_hasRounds ? "\n"u8 : []);
            summarise();
            _output.WriteLine($"\nThe results are in {folder}");
        }

        foreach (var warning in warnings)
        {
            Warn(warning);
        }
    }

    private void ShowRound(RoundSummary round)
    {
        if (!_hasRounds)
        {
            _hasRounds = true;
            WriteLine(Tables, RoundTable.Header, Terminal.Bold);
        }

        WriteLine(Tables, RoundTable.Row(round));
    }

    private void ShowProgress(RunProgress progress)
    {
        var remaining = progress.Remaining is { TotalSeconds: >= 1 and var seconds }
            ? $", about {(seconds < 10 ? Text.Of($"{seconds:F0} s") : TextTable.Duration(seconds))} left"
            : "";
        var text = Text.Of($"{progress.Fraction:0%} {progress.Stage}{remaining}");
        if (_error.IsInteractive)
        {
            lock (_gate)
            {
                _error.Redraw(
                    $"{new string('━', (int)(BarLength * progress.Fraction)).PadRight(BarLength, '·')} {text}");
                _hasBar = true;
            }
        }
        else if (_clock.Elapsed >= _nextLogLine)
        {
            _nextLogLine = (_clock.Elapsed * 1.2) + FirstLogLine;
            WriteLine(_error, text);
        }
    }

    /// <summary>Notes also come from the thread that handles signals.</summary>
    private void WriteLine(Terminal terminal, string text, string? style = null)
    {
        lock (_gate)
        {
            ClearBar();
            terminal.WriteLine(text, style);
        }
    }

    private void ClearBar()
    {
        if (_hasBar)
        {
            _hasBar = false;
            _error.Redraw("");
        }
    }
}
