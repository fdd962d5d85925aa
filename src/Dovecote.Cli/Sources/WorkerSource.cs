namespace Dovecote.Cli;

/// <summary>A foreign sampler, over standard streams or gRPC.</summary>
internal sealed class WorkerSource : ModelSource
{
    public static Setting<string?> Worker { get; } =
        Setting.Word("worker", "COMMAND", "Start this program for each replica; {seed} and {replica} are filled in.");

    public static Setting<string[]> Grpc { get; } =
        Setting.Words("grpc", "ADDRESS", "Use a gRPC worker at this address.") with { MayChangeOnResume = true };

    public static Setting<string?> Folder { get; } =
        Setting.Path("worker-directory", "DIR", "Where workers start. [default: the working directory]")
            with { MayChangeOnResume = true };

    /// <summary>The settings that name a worker, in place of a model file.</summary>
    public static Setting[] Kinds => [Worker, Grpc];

    public override IEnumerable<Setting> Settings => [.. Kinds, Folder];

    public override bool Accepts(string? path) => path is null;

    public override Target Load(ModelRequest request)
    {
        // Recorded, so that a command with relative paths is repeated and resumed from anywhere.
        request.Settings.Set(Folder, [request.Settings.Get(Folder) ?? "."]);
        throw new NotSupportedException();
    }
}
