namespace Dovecote.Python.Tests;

/// <summary>A folder of model files, and the models loaded from them.</summary>
internal sealed class Scratchpad : IDisposable
{
    /// <summary>The start of a model with one uniform parameter.</summary>
    public const string OneUniform = "priors = {'p': 'uniform(0, 1)'}\n";

    private readonly List<Model> _models = [];

    /// <summary>A process embeds the first interpreter that it is asked for, whichever test runs first.</summary>
    static Scratchpad() => Assert.Null(Engine.TryEmbed(Interpreter.Find(Repository.Python)));

    public static PythonOptions Options => new() { Interpreter = Repository.Python };

    public TempFolder Folder { get; } = new();

    public static TemperingResult Temper(Model model, int rounds = 6, long seed = 1) =>
        ParallelTempering.Run(model, new() { Chains = 5, Rounds = rounds, Seed = seed, Refine = false });

    public Model Load(string source, PythonOptions? options = null) =>
        Open(Folder.Write($"model{_models.Count}.py", source), options);

    public Model Open(string path, PythonOptions? options = null)
    {
        _models.Add(PythonModel.Load(path, options ?? Options));
        return _models[^1];
    }

    /// <summary>A new venv without numpy.</summary>
    public string PlainEnvironment()
    {
        new Child(Repository.Python, "-m", "venv", "--without-pip", Folder["plain env"]).Succeed();
        return Folder["plain env"];
    }

    public void Dispose()
    {
        _models.ForEach(model => model.Dispose());
        Folder.Dispose();
    }
}
