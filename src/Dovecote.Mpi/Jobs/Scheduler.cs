using System.ComponentModel;
using System.Text.RegularExpressions;
using CliWrap;
using CliWrap.Buffered;

namespace Dovecote.Mpi;

/// <summary>A batch scheduler, driven through its own commands.</summary>
/// <param name="Name">As <c>--scheduler</c> takes it.</param>
/// <param name="Prefix">What starts a directive in a script.</param>
/// <param name="Directives">The directives for a job; null for one that it does not need.</param>
/// <param name="Submitter">Takes a script on standard input and prints the job's number.</param>
/// <param name="Inspectors">Each takes a job's number last. A site may lack one, or it may have forgotten the
/// job.</param>
/// <param name="Canceller">Takes a job's number last.</param>
internal sealed partial record Scheduler(
    string Name,
    string Prefix,
    Func<Job, string?[]> Directives,
    string[] Submitter,
    string[][] Inspectors,
    string[] Canceller)
{
    /// <summary>A run's closing lines.</summary>
    private const int LogLines = 12;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public static IReadOnlyList<Scheduler> All { get; } =
    [
        new(
            "slurm",
            "#SBATCH",
            Slurm,
            ["sbatch", "--parsable"],
            [
                ["squeue", "--states=all", "--format=%i %j %T %M %R", "--jobs"],
                ["sacct", "--noheader", "--allocations", "--format=JobID,JobName,State,Elapsed,ExitCode", "--jobs"],
            ],
            ["scancel"]),
        new("pbs", "#PBS", Pbs, ["qsub"], [["qstat", "-x"], ["qstat"]], ["qdel"]),
        new("lsf", "#BSUB", Lsf, ["bsub"], [["bjobs"], ["bhist"]], ["bkill"]),
    ];

    /// <summary>The named scheduler, or else the first whose commands are on the PATH.</summary>
    public static Scheduler Find(string? name)
    {
        var names = All.Select(scheduler => scheduler.Name).ToList();
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        return name is null
            ? All.FirstOrDefault(
                scheduler => folders.Any(folder => File.Exists(Path.Combine(folder, scheduler.Submitter[0]))))
              ?? throw new InvalidInputException(
                  "No scheduler was found: sbatch, qsub and bsub are not on the PATH. To only see a script, " +
                  "add --scheduler slurm --dry-run.")
            : All.FirstOrDefault(scheduler => scheduler.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
              ?? throw new InvalidInputException(
                  $"There is no scheduler '{name}'.{Text.Suggest(name, names)} The schedulers are {string.Join(", ", names)}.");
    }

    /// <summary>Returns the job's identifier.</summary>
    public string Submit(Job job)
    {
        var reply = Run(Submitter, JobScript.Write(this, job));
        return JobNumber().Match(reply) is { Success: true } match
            ? match.Groups["id"].Value
            : throw new InvalidInputException($"{Submitter[0]} named no job in its reply: {reply}");
    }

    /// <summary>What the scheduler knows of a job, or else the end of its log in the working directory.</summary>
    public string Status(string id)
    {
        List<string> refusals = [];
        var number = Checked(id).Split('.')[0];
        foreach (var inspector in Inspectors)
        {
            try
            {
                // Some say nothing of a job that they do not know, or print only a heading.
                if (Run([.. inspector, id]) is var reply && reply.Contains(number, StringComparison.Ordinal))
                {
                    return reply;
                }
            }
            catch (InvalidInputException refusal)
            {
                refusals.Add(refusal.Message);
            }
        }

        var log =
            Directory.GetFiles(".", $"*-{number}.log").Concat(Directory.GetFiles(".", $"*.o{number}")).FirstOrDefault()
            ?? throw new InvalidInputException(string.Join(
                '\n', refusals.Prepend($"Job {id} is not known to {Name}, and its log is not in this folder.")));
        return string.Join(
            '\n',
            File.ReadLines(log).TakeLast(LogLines)
                .Prepend($"Job {id} is no longer known to {Name}, so it has probably ended. The end of {log}:"));
    }

    public string Cancel(string id) => Run([.. Canceller, Checked(id)]);

    private static string?[] Slurm(Job job) =>
    [
        $"--job-name={job.Name}",
        $"--output={job.Name}-%j.log",
        Text.Of($"--ntasks={job.Ranks}"),
        Text.Of($"--cpus-per-task={job.Threads}"),
        $"--time={HoursAndMinutes(job)}:00",
        job.Megabytes is { } size ? Text.Of($"--mem-per-cpu={(size + job.Threads - 1) / job.Threads}M") : null,
        job.Queue is null ? null : $"--partition={job.Queue}",
        job.Account is null ? null : $"--account={job.Account}",
    ];

    private static string?[] Pbs(Job job) =>
    [
        $"-N {job.Name}",
        "-j oe",
        "-V",
        Text.Of($"-l select={job.Ranks}:ncpus={job.Threads}:mpiprocs=1")
            + (job.Megabytes is { } size ? Text.Of($":mem={size}mb") : ""),
        $"-l walltime={HoursAndMinutes(job)}:00",
        job.Queue is null ? null : $"-q {job.Queue}",
        job.Account is null ? null : $"-A {job.Account}",
    ];

    private static string?[] Lsf(Job job) =>
    [
        $"-J {job.Name}",
        $"-o {job.Name}-%J.log",
        Text.Of($"-n {job.Ranks}"),
        Text.Of($"-R \"affinity[core({job.Threads})]\""),
        $"-W {HoursAndMinutes(job)}",
        job.Megabytes is { } size ? Text.Of($"-R \"rusage[mem={size}MB/task]\"") : null,
        job.Queue is null ? null : $"-q {job.Queue}",
        job.Account is null ? null : $"-P {job.Account}",
    ];

    private static string HoursAndMinutes(Job job) => Text.Of($"{(int)job.Time.TotalHours:00}:{job.Time.Minutes:00}");

    private static string Checked(string id) =>
        JobNumber().Match(id).Groups["id"].Value is { Length: > 0 } number && number == id
            ? id
            : throw new InvalidInputException($"'{id}' is not a job's number.");

    private static string Run(string[] words, string input = "")
    {
        using var patience = new CancellationTokenSource(Patience);
        try
        {
            var result = CliWrap.Cli.Wrap(words[0]).WithArguments(words[1..])
                .WithStandardInputPipe(PipeSource.FromString(input))
                .WithValidation(CommandResultValidation.None).ExecuteBufferedAsync(patience.Token).GetAwaiter()
                .GetResult();
            return result.IsSuccess
                ? result.StandardOutput.TrimEnd()
                : throw new InvalidInputException(
                    $"{words[0]} refused: {(result.StandardError + result.StandardOutput).Trim()}");
        }
        catch (Win32Exception error)
        {
            throw new InvalidInputException(
                $"{words[0]} could not be started. Run this on the cluster, or use --dry-run.", error);
        }
        catch (OperationCanceledException error)
        {
            throw new InvalidInputException(
                $"{words[0]} gave no answer in two minutes. Check the queue before trying again.", error);
        }
    }

    /// <summary>
    /// Slurm prints 123 or 123;cluster, PBS prints 123.server, and LSF prints Job &lt;123&gt; is submitted.
    /// </summary>
    [GeneratedRegex(@"^(Job <)?(?<id>[0-9]+(\.[A-Za-z0-9_.-]+)?)", RegexOptions.Multiline)]
    private static partial Regex JobNumber();
}
