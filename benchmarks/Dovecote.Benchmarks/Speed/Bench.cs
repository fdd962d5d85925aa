using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Dovecote.Native;
using Dovecote.Testing;

namespace Dovecote.Benchmarks;

/// <summary>Builds the benchmark's models, and times them under the real command and in bare loops.</summary>
internal sealed class Bench : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Dictionary<double, string> _costly = [];
    private readonly Lazy<string> _library = new(() =>
    {
        new Child(Repository.PathOf("scripts/build-library")) { Limit = TimeSpan.FromMinutes(20) }.Succeed();
        return Repository.PathOf("artifacts/native/libdovecote.so");
    });

    private int _runs;

    public static string Source(string name) => Repository.PathOf($"benchmarks/models/{name}");

    public static double Number(Child child) =>
        double.Parse(child.Succeed().Output.Trim().Split('\n')[^1], CultureInfo.InvariantCulture);

    /// <summary>Seconds for each call of a model in a bare loop over some points.</summary>
    public static double Floor(Model model, double[][] points, bool gradient = false)
    {
        var slopes = new double[model.Dimension];
        var calls = 0L;
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed.TotalSeconds < 0.5)
        {
            for (var end = calls + 256; calls < end; calls++)
            {
                var point = points[calls % points.Length];
                _ = gradient ? model.Likelihood.Differentiate(point, slopes) : model.Likelihood.Evaluate(point);
            }
        }

        return clock.Elapsed.TotalSeconds / calls;
    }

    /// <summary>The floor of a native model over points of its prior.</summary>
    public static double Floor(string library)
    {
        using var model = NativeModel.Load(library);
        var random = new RandomStream(1);
        double[][] points = [.. Enumerable.Range(0, 1 << 14).Select(_ => new double[model.Dimension])];
        Array.ForEach(points, point => model.Prior.Draw(random, point));
        return Floor(model, points);
    }

    public string Problem(string name) => Library(Source("problems.c"), name, $"-D{name.ToUpperInvariant()}");

    /// <summary>A native model that costs about this many seconds on this machine.</summary>
    public string Costly(double seconds)
    {
        string WithWork(long work) => Library(Source("costly.c"), Text.Of($"costly{work}"), Text.Of($"-DWORK={work}"));
        if (!_costly.TryGetValue(seconds, out var library))
        {
            // Short chains overlap in the processor, so the first guess is corrected at its own length.
            var guess = Math.Ceiling(seconds / Floor(WithWork(1000)) * 1000);
            _costly[seconds] = library = WithWork((long)Math.Ceiling(guess * seconds / Floor(WithWork((long)guess))));
        }

        return library;
    }

    public string Library(string source, string name, params string[] flags) =>
        File.Exists(_folder[$"{name}.so"])
            ? _folder[$"{name}.so"]
            : NativeBuild.Library(source, _folder[$"{name}.so"], flags);

    /// <summary>A CSV file of ten columns of numbers, at about 80 bytes a row.</summary>
    public string Table(int rows)
    {
        var random = new RandomStream(1);
        string Line(Func<int, string> cell) => string.Join(',', Enumerable.Range(0, 10).Select(cell));
        File.WriteAllLines(
            _folder["table.csv"],
            Enumerable.Range(0, rows).Select(_ => Line(_ => Text.Of($"{random.NextNormal():F5}")))
                .Prepend(Line(column => Text.Of($"x{column}"))));
        return _folder["table.csv"];
    }

    public string Program(string source)
    {
        var program = _folder[Path.GetFileNameWithoutExtension(source)];
        new Child("cc", "-O2", source, "-o", program).Succeed();
        return program;
    }

    /// <summary>The command as users start it, on one thread unless the options say otherwise.</summary>
    public Child Command(string options, params string[] model)
    {
        string[] threads = options.Contains("--threads", StringComparison.Ordinal) ? [] : ["--threads", "1"];
        string[] python = model[0].EndsWith(".py", StringComparison.Ordinal) ? ["--python", Repository.Python] : [];
        return new(
            Repository.PathOf("dovecote"),
            [.. options.Split(' '), .. model, .. threads, .. python, "--json", "--out", _folder[$"run{++_runs}"]]);
    }

    /// <summary>The numbers that a script prints, which uses the Python package.</summary>
    public double[] WithPackage(string script)
    {
        var child = new Child(Repository.Python, "-B", Source(script))
        {
            Variables = { ["PYTHONPATH"] = Repository.PathOf("bridges/python"), ["DOVECOTE_LIBRARY"] = _library.Value },
        };
        return [.. child.Succeed().Output.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
    }

    public Sampling Run(string options, params string[] model) => new(Command(options, model).Succeed().Json);

    public void Dispose() => _folder.Dispose();
}

/// <summary>A run's summary.</summary>
internal sealed record Sampling(JsonElement Summary)
{
    public double Seconds => Summary.GetProperty("seconds").GetDouble();

    public double SecondsPerEvaluation => Seconds / Summary.GetProperty("evaluations").GetDouble();

    public double MinEss => Summary.GetProperty("parameters").EnumerateObject().Min(
        parameter => parameter.Value.GetProperty("ess").GetDouble());
}
