using System.CommandLine;
using Dovecote.Mpi;

namespace Dovecote.Cli;

/// <summary>dovecote submit.</summary>
internal static class SubmitCommand
{
    private const string Example = "dovecote submit --ranks 8 --time 2h -- pt model.stan --data data.json";

    private static readonly Setting<string[]> Words =
        Setting.Words("command", "COMMAND", $"What to run, after --. For example: {Example}");
    private static readonly Setting<string?> Kind =
        Setting.Word("scheduler", "slurm|pbs|lsf", "The scheduler. [default: the one on the PATH]");
    private static readonly Setting<int?> Ranks =
        Setting.Integer("ranks", "The number of MPI ranks.", 1) with { Default = "1" };
    private static readonly Setting<int?> Threads =
        Setting.Integer("threads", "Threads for each rank.", 1) with { Default = "1" };
    private static readonly Setting<string?> Time =
        Setting.Word("time", "TIME", "The time limit: 90m, 12h, 2d or 1:30:00.") with { Default = "1h" };
    private static readonly Setting<string?> Memory =
        Setting.Word("memory", "SIZE", "Memory for each rank: 500M or 4G.");
    private static readonly Setting<string[]> Modules =
        Setting.Words("module", "NAME", "An environment module to load; repeat it for several.");
    private static readonly Setting<string?> Queue = Setting.Word("queue", "NAME", "The queue or partition.");
    private static readonly Setting<string?> Account =
        Setting.Word("account", "NAME", "The account or project to charge.");
    private static readonly Setting<string?> Name =
        Setting.Word("name", "NAME", "The job's name.") with { Default = "dovecote" };
    private static readonly Setting<string?> Launcher = Setting.Word(
        "launcher", "WORDS", "What starts the ranks, such as \"srun --mpi=pmix\". [default: mpirun -n RANKS]");
    private static readonly Setting<bool> DryRun =
        Setting.Switch("dry-run", "Print the job script, and submit nothing.");
    private static readonly Setting<string?> Status = Setting.Word("status", "JOB", "Show the state of a job.");
    private static readonly Setting<string?> Cancel =
        Setting.Word("cancel", "JOB", "Cancel a job; it can be resumed from its checkpoint.");

    public static Command Create() => CommandLine.Create(
        "submit",
        "Run on a cluster through Slurm, PBS or LSF.",
        Words,
        [Kind, Ranks, Threads, Time, Memory, Modules, Queue, Account, Name, Launcher, DryRun, Status, Cancel],
        settings =>
        {
            Terminal.WriteOutput(Run(settings));
            return ExitCode.Done;
        });

    private static string Run(Settings settings)
    {
        InvalidInputException.ThrowUnless(
            new Setting[] { Words, Status, Cancel }.Count(settings.Has) == 1,
            $"Give one of: a command after --, --status JOB or --cancel JOB. For example: {Example}");
        var scheduler = Scheduler.Find(settings.Get(Kind));
        if (settings.Get(Status) is { } inspected)
        {
            return scheduler.Status(inspected);
        }

        if (settings.Get(Cancel) is { } cancelled)
        {
            InvalidInputException.ThrowUnless(
                !settings.Get(DryRun), "--dry-run shows a job script; it does not go with --cancel.");
            return $"{scheduler.Cancel(cancelled)}\nCancelled job {cancelled}.".TrimStart();
        }

        if (settings.Get(DryRun))
        {
            return JobScript.Write(scheduler, JobOf(settings)).TrimEnd();
        }

        var id = scheduler.Submit(JobOf(settings));
        return $"Submitted job {id}. Follow it with: dovecote submit --status {id}";
    }

    private static Job JobOf(Settings settings)
    {
        var ranks = settings.Get(Ranks)!.Value;
        var threads = settings.Get(Threads)!.Value;
        string[] words =
        [
            .. Checked(settings.Get(Words)),
            "--threads",
            Text.Of($"{threads}"),
            .. ranks > 1 ? ["--mpi"] : Array.Empty<string>(),
        ];
        return new([.. ThisProgram(), .. words], Environment.CurrentDirectory)
        {
            Name = settings.Get(Name)!,
            Ranks = ranks,
            Threads = threads,
            Time = Job.ParseTime(settings.Get(Time)!),
            Megabytes = settings.Get(Memory) is { } memory ? Job.ParseMemory(memory) : null,
            Queue = settings.Get(Queue),
            Account = settings.Get(Account),
            Modules = settings.Get(Modules),
            Launcher = settings.Get(Launcher)?.Split(' ', StringSplitOptions.RemoveEmptyEntries) ?? [],
        };
    }

    /// <summary>A slip is better found now than after hours in the queue.</summary>
    private static string[] Checked(string[] words)
    {
        var command = MethodCatalogue.All.Select(RunCommand.Create).Append(ResumeCommand.Create())
            .FirstOrDefault(known => known.Name == words[0])
            ?? throw new InvalidInputException(
                $"A job runs {MethodCatalogue.Names} or resume, not '{words[0]}'. For example: {Example}");
        InvalidInputException.ThrowUnless(
            !words.Any(word => word.Split('=')[0] is "--threads" or "--mpi"),
            "Give --threads and --ranks to submit, before the --, so that the scheduler knows of them. " +
            "It adds --mpi itself.");
        return command.Parse(words[1..], new() { ResponseFileTokenReplacer = null }).Errors is [var first, ..]
            ? throw new InvalidInputException(
                $"The job's command is wrong: {first.Message} See 'dovecote {words[0]} --help'.")
            : words;
    }

    private static string[] ThisProgram() =>
        Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0]]
            : [Environment.ProcessPath!];
}
