using System.Diagnostics;
using System.Text.Json;

namespace Dovecote.Testing;

/// <summary>A real program to run, with a time limit.</summary>
public sealed record Child(string Program, params string[] Arguments)
{
    public string? Folder { get; init; }

    /// <summary>Variables to set; null removes one.</summary>
    public Dictionary<string, string?> Variables { get; init; } = [];

    public TimeSpan Limit { get; init; } = TimeSpan.FromMinutes(5);

    public static Child Dovecote(params string[] arguments) => new(Repository.Command, arguments);

    /// <summary>Starts the program with its three streams redirected.</summary>
    public Process Start()
    {
        var start = new ProcessStartInfo(Program, Arguments)
        {
            WorkingDirectory = Folder ?? Repository.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in Variables)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }

    public Outcome Run()
    {
        using var process = Start();
        return Finish(process);
    }

    /// <summary>Waits for a process from <see cref="Start"/>, and ends it if it passes the limit.</summary>
    public Outcome Finish(Process process)
    {
        process.StandardInput.Close();
        var output = Task.Factory.StartNew(process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
        var error = Task.Factory.StartNew(process.StandardError.ReadToEnd, TaskCreationOptions.LongRunning);
        if (!process.WaitForExit(Limit) || !Task.WaitAll([output, error], Limit))
        {
            process.Kill(entireProcessTree: true);
            throw new TimeoutException($"{Program} {string.Join(' ', Arguments)} did not end within {Limit}.");
        }

        return new(process.ExitCode, output.Result, error.Result);
    }

    /// <summary>Runs the program and requires exit code 0.</summary>
    public Outcome Succeed()
    {
        var outcome = Run();
        return outcome.ExitCode == 0
            ? outcome
            : throw new InvalidOperationException(
                $"{Program} {string.Join(' ', Arguments)} exited with " +
                $"{outcome.ExitCode}:\n{outcome.Output}\n{outcome.Error}");
    }
}

public sealed record Outcome(int ExitCode, string Output, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;
}
