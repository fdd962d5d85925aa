using Dovecote.Runs;

namespace Dovecote.Cli;

/// <summary>
/// One kind of MODEL. Only <see cref="Load"/> should name an adapter's types, so that no other adapter is loaded.
/// </summary>
internal abstract class ModelSource
{
    protected enum Answer
    {
        Yes,
        No,
    }

    /// <summary>The flags of all sources, for a command that takes a MODEL.</summary>
    public static IEnumerable<Setting> Flags =>
        [RunToml.Data, .. All.SelectMany(source => source.Settings).DistinctBy(setting => setting.Name)];

    /// <summary>The settings that each name a model.</summary>
    public static Setting[] Selectors => [RunToml.Model, .. WorkerSource.Kinds];

    /// <summary>The source's own flags, which are also keys of run.toml.</summary>
    public virtual IEnumerable<Setting> Settings => [];

    private static ModelSource[] All =>
        [new PythonSource(), new StanSource(), new NativeSource(), new JagsSource(), new BeastSource(),
            new WorkerSource()];

    /// <summary>The source of the model that the settings name.</summary>
    public static ModelSource For(Settings settings)
    {
        InvalidInputException.ThrowUnless(
            Selectors.Any(settings.Has),
            "Name a model: a Python file, a Stan program, a JAGS model, a BEAST analysis, a shared library, " +
            "--worker \"COMMAND {seed}\" or --grpc ADDRESS.");
        var path = settings.Get(RunToml.Model);
        if (path is not null)
        {
            InvalidInputException.ThrowUnless(
                Selectors.Count(settings.Has) == 1,
                $"Give either the model file {path}, or --worker or --grpc, but not both.");
            InvalidInputException.ThrowUnless(!Directory.Exists(path), $"{path} is a folder. Name the model's file.");
            if (!File.Exists(path))
            {
                throw new InvalidInputException($"There is no model file {path}.{SuggestNeighbour(path)}");
            }
        }

        return All.FirstOrDefault(source => source.Accepts(path)) ?? throw new InvalidInputException(
            $"{path} is not a kind of model that Dovecote knows. Give a Python file (.py), a Stan program (.stan), " +
            "a JAGS model (.bug, .jags), a BEAST 2 analysis (.xml) or a shared library (.so); " +
            "compile C, C++ or Fortran with -shared -fPIC; run other programs with --worker.");
    }

    /// <summary>Whether this source takes the model file, which exists; null means that no file was named.</summary>
    public abstract bool Accepts(string? path);

    /// <summary>Called on every rank, inside <see cref="Team.Together"/>.</summary>
    public abstract Target Load(ModelRequest request);

    protected static bool HasExtension(string? path, params string[] extensions) =>
        extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    private static string SuggestNeighbour(string path) =>
        Path.GetDirectoryName(path) is { } folder && Directory.Exists(folder)
            ? Text.Suggest(Path.GetFileName(path), new DirectoryInfo(folder).EnumerateFiles().Select(file => file.Name))
            : "";
}
