using Dovecote.Grpc;
using Dovecote.Stdio;
using Dovecote.Workers;

namespace Dovecote.Cli;

/// <summary>A foreign sampler or density, over standard streams or gRPC.</summary>
internal sealed class WorkerSource : ModelSource
{
    /// <summary>Each only waits, but has a stack of its own.</summary>
    private const int MaxDefaultThreads = 256;

    /// <summary>More would pass the usual limits on processes and open files.</summary>
    private const int MaxProcesses = 4096;

    private static readonly TimeSpan SilenceWorthANote = TimeSpan.FromSeconds(10);

    private static readonly Setting<string?> Server =
        Setting.Word(
            "grpc-server", "COMMAND", "Start this gRPC server; {address} or {port} says where it must listen.");

    private static readonly Setting<double?> Timeout = Setting.Positive(
        "timeout",
        "The longest wait for a worker; 0 is no limit. [default: 60 for its first response, then 600]",
        "SECONDS",
        mayBeZero: true) with
    {
        MayChangeOnResume = true,
    };

    private static readonly Setting<bool> ShowErrors =
        Setting.Switch("worker-stderr", "Show the workers' standard error as it comes.") with
        {
            IsRecorded = false,
            MayChangeOnResume = true,
        };

    private static readonly Setting<string?> Authority =
        Setting.Path("tls-ca", "PEM", "Trust this certificate authority for https addresses.") with
        {
            MayChangeOnResume = true,
        };

    private static readonly Setting<string?> Certificate =
        Setting.Path("tls-cert", "PEM", "Show this certificate, with its key, to servers that ask.") with
        {
            MayChangeOnResume = true,
        };

    public static Setting<string?> Worker { get; } =
        Setting.Word(
            "worker", "COMMAND", "Start this program for each replica; {seed}, {replica} and {data} are filled in.");

    public static Setting<string[]> Grpc { get; } =
        Setting.Words(
            "grpc",
            "ADDRESS",
            "Use a running gRPC server: HOST:PORT, https://HOST:PORT or unix:PATH. Repeat it for several.") with
        {
            MayChangeOnResume = true,
        };

    public static Setting<string?> Folder { get; } =
        Setting.Path("worker-directory", "DIR", "Where workers start. [default: the working directory]") with
        {
            MayChangeOnResume = true,
        };

    /// <summary>The settings that name a worker, in place of a model file.</summary>
    public static Setting[] Kinds => [Worker, Grpc, Server];

    /// <summary>The settings of a bridge's workers too.</summary>
    public static Setting[] Common => [PythonSource.Processes, Timeout, ShowErrors];

    public override IEnumerable<Setting> Settings => [.. Kinds, Folder, .. Common, Authority, Certificate];

    public override bool Accepts(string? path) => path is null;

    public override Target Load(ModelRequest request)
    {
        var settings = request.Settings;
        InvalidInputException.ThrowUnless(
            Kinds.Count(settings.Has) == 1, "Give only one of --worker, --grpc and --grpc-server.");
        InvalidInputException.ThrowUnless(
            settings.Has(Grpc) || !(settings.Has(Authority) || settings.Has(Certificate)),
            "--tls-ca and --tls-cert are for --grpc https://HOST:PORT.");

        // Recorded, so that a command with relative paths is repeated and resumed from anywhere.
        settings.Set(Folder, [settings.Get(Folder) ?? "."]);
        if ((settings.Get(Worker) ?? settings.Get(Server)) is { } command
            && ProgramOf(command, settings.Get(Folder)!) is { } program)
        {
            request.Track(program);
        }

        var options = OptionsOf(request) with { Data = request.DataJson, Folder = settings.Get(Folder) };
        using var reminder = new Timer(
            _ => request.Note("The worker has not responded yet."),
            null,
            SilenceWorthANote,
            System.Threading.Timeout.InfiniteTimeSpan);
        var target = settings.Has(Worker)
            ? StdioWorker.Start(settings.Get(Worker)!, options)
            : OpenGrpc(settings, options);
        if (settings.Has(Worker) && target is ReplicaSource && ChainsOf(settings) / request.Team.Size > MaxProcesses)
        {
            target.Dispose();
            throw new InvalidInputException(
                Text.Of($"Each chain is a process, and a rank starts at most {MaxProcesses}. ") +
                "Use fewer chains, more ranks, or a gRPC server.");
        }

        if (!settings.Has(RunSettings.Threads))
        {
            request.Threads = Math.Max(request.Threads, Math.Min(MaxDefaultThreads, Concurrency(settings, target)));
        }

        return target;
    }

    public static WorkerOptions OptionsOf(ModelRequest request) => new()
    {
        Timeout = request.Settings.Get(Timeout) switch
        {
            null => null,
            0 => System.Threading.Timeout.InfiniteTimeSpan,
            { } seconds => Clock.Span(seconds),
        },
        Processes = request.Settings.Get(PythonSource.Processes),
        MaxEvaluators = request.Settings.Has(RunSettings.Threads) || request.Team.Size > 1 ? request.Threads : null,
        Log = request.Settings.Get(ShowErrors) ? Console.OpenStandardError() : null,
        First = (request.Seed, request.Team.Rank),
        Cancellation = request.Cancellation,
    };

    private static Target OpenGrpc(Settings settings, WorkerOptions options)
    {
        var tls =
            new TlsOptions { AuthorityFile = settings.Get(Authority), CertificateFile = settings.Get(Certificate) };
        return settings.Get(Server) is { } command
            ? GrpcWorker.Start(command, options)
            : GrpcWorker.Connect(
                [.. settings.Get(Grpc).SelectMany(list => list.Split(','))],
                options,
                tls == new TlsOptions() ? null : tls);
    }

    /// <summary>Null for "auto", and 1 for a command without chains.</summary>
    private static int? ChainsOf(Settings settings) =>
        settings.Known.Where(setting => setting.Name == "chains").SelectMany(settings.WordsOf).ToArray() switch
        {
            [var word] => int.TryParse(word, out var count) ? count : null,
            _ => 1,
        };

    /// <summary>
    /// A thread only waits for its worker, which may be on another machine: so there is one for each.
    /// </summary>
    private static int Concurrency(Settings settings, Target target)
    {
        var replicas = target is ReplicaSource ? ChainsOf(settings) ?? MaxDefaultThreads : 1;
        var servers = settings.Get(Grpc).Sum(list => list.Split(',').Length);
        return Math.Max(replicas, settings.Get(PythonSource.Processes) ?? servers);
    }

    /// <summary>
    /// The script or program that a command runs, which may not change before a resume. Other files may be its output.
    /// </summary>
    private static string? ProgramOf(string command, string folder)
    {
        var words = CommandWords.Split(command);
        return words.Where(word => HasExtension(word, ".py", ".r", ".jl", ".java", ".jar", ".js", ".sh", ".rb", ".pl"))
            .Concat(words.Take(1).Where(word => word != Path.GetFileName(word)))
            .Select(word => Path.Combine(folder, word))
            .FirstOrDefault(File.Exists);
    }
}
