using System.Diagnostics;
using Dovecote.Native;
using Dovecote.Stan;
using Dovecote.Testing;

namespace Dovecote.Benchmarks;

/// <summary>A ratio of two things that are measured one after the other.</summary>
/// <param name="Name">What <c>--only</c> calls it.</param>
/// <param name="Description">What is over what.</param>
/// <param name="Target">The bound that Dovecote aims at.</param>
/// <param name="Unit">Of both parts.</param>
/// <param name="Take">Measures both parts once.</param>
internal sealed record Measure(
    string Name, string Description, string Target, string Unit, Func<(double Above, double Below)> Take);

/// <summary>Every speed that docs/performance.md states.</summary>
internal sealed class Measures(Bench bench, string? polyChord)
{
    private const double Nano = 1e9, Micro = 1e6;
    private const string Alone = "--search 0 --no-refine";

    public IEnumerable<Measure> All => [.. Overheads(), .. Peers(), .. Parallelism(), .. Growth()];

    private static double Python(string measure, string model) =>
        Bench.Number(
            new(Repository.Python, Repository.PathOf("benchmarks/python_floors.py"), measure, Bench.Source(model)));

    private static double EchoSeconds(string worker)
    {
        const int Trips = 50_000;
        using var process = new Child(worker).Start();
        var clock = Stopwatch.StartNew();
        for (var trip = 0; trip < Trips; trip++)
        {
            process.StandardInput.WriteLine("log_potential(0.5)");
            process.StandardOutput.ReadLine();
        }

        process.StandardInput.Close();
        return clock.Elapsed.TotalSeconds / Trips;
    }

    private static double PeakMegabytes(Child command)
    {
        const string Script = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
            + "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)";
        return Bench.Number(new(Repository.Python, ["-c", Script, command.Program, .. command.Arguments]));
    }

    /// <summary>Sampling time in this process, once the code has been loaded and compiled by earlier runs.</summary>
    private static double WarmSeconds(string library)
    {
        using var model = NativeModel.Load(library);
        return Enumerable.Range(0, 10)
            .Select(_ => NestedSampling.Run(model, new() { Search = 0 }).Timing.Total).ToList()[^1];
    }

    private double CostlySeconds(string options, double cost) => bench.Run(options, bench.Costly(cost)).Seconds;

    private IEnumerable<Measure> Overheads()
    {
        (double, double) OverFloor(string options, string library) =>
            (Nano * bench.Run(options, library).SecondsPerEvaluation, Nano * Bench.Floor(library));

        (string Name, string What, string Options, Func<string> Library)[] natives =
        [
            ("eggbox", "`nested` on native eggbox", "nested", () => bench.Problem("eggbox")),
            ("nested", "`nested` on a native model of 200 ns", "nested --live 2000", () => bench.Costly(200e-9)),
            ("pt", "`pt` on a native model of 200 ns", "pt --rounds 14", () => bench.Costly(200e-9)),
        ];
        foreach (var (name, what, options, library) in natives)
        {
            yield return new(name, $"{what} / floor", "at most 1.4", "ns", () => OverFloor(options, library()));
            yield return new(name, "The sampler alone", "", "ns", () => OverFloor($"{options} {Alone}", library()));
        }

        yield return new("stan", "Stan gradients under NUTS / floor", "at most 1.15", "us", () =>
        {
            using var model = StanModel.Load(Bench.Source("logistic.stan"));
            double[][] typical = [.. Mcmc.Run(model).Draws.Rows()];
            var run = bench.Run("mcmc --explorer nuts --draws 5000", Bench.Source("logistic.stan"));
            return (Micro * run.SecondsPerEvaluation, Micro * Bench.Floor(model, typical, gradient: true));
        });
        yield return new("python", "Scalar Python model under `nested` / pure Python loop", "at most 1.4", "us", () =>
            (Micro * bench.Run("nested", Bench.Source("blob.py")).SecondsPerEvaluation,
                Micro * Python("loop", "blob.py")));
        yield return new("stdio", "Standard-stream request / bare echo", "at most 1.3", "us", () =>
        {
            // Each of two chains explores, then gives its density at both betas.
            const double Requests = 2 * 3 * ((1 << 15) - 2);
            var worker = bench.Program(Bench.Source("echo_worker.c"));
            return (
                Micro * bench.Run("pt --chains 2 --rounds 14", "--worker", worker).Seconds / Requests,
                Micro * EchoSeconds(worker));
        });
        yield return new("command", "Whole `pt` command on the native coin / half a second", "under 1", "s", () =>
        {
            var command = bench.Command(
                $"pt --threads {Environment.ProcessorCount}",
                bench.Library(Repository.PathOf("examples/c/coin.c"), "coin"));
            var clock = Stopwatch.StartNew();
            command.Succeed();
            return (clock.Elapsed.TotalSeconds, 0.5);
        });
    }

    private IEnumerable<Measure> Peers()
    {
        foreach (var problem in polyChord is null ? Array.Empty<string>() : ["gaussian", "shell", "rosenbrock"])
        {
            double Theirs() => Bench.Number(new(polyChord!, bench.Problem(problem)));
            yield return new("polychord", $"PolyChord / `nested --search 0` on {problem}", "at least 3", "s", () =>
                (Theirs(), bench.Run("nested --search 0", bench.Problem(problem)).Seconds));
            yield return new("polychord", "The same, as a library call in a warm process", "", "s", () =>
                (Theirs(), WarmSeconds(bench.Problem(problem))));
            yield return new("polychord", "The command with its search, as by default", "", "s", () =>
                (Theirs(), bench.Run("nested", bench.Problem(problem)).Seconds));
            yield return new("polychord", "The command's sampler alone", "", "s", () =>
                (Theirs(), bench.Run($"nested {Alone}", bench.Problem(problem)).Seconds));
        }

        // A tenth of each run is warm-up, as for emcee.
        foreach (var (explorer, length)
            in new[] { ("rwm", "--warmup 10000 --draws 4000 --thin 30"), ("slice", "--warmup 400 --draws 4000") })
        {
            var method = $"mcmc --explorer {explorer}";
            var target = explorer == "rwm" ? "at least 5" : "";
            yield return new("emcee", $"Effective draws per second, `{method}` / emcee", target, "/s", () =>
            {
                var run = bench.Run($"{method} {length}", Bench.Source("correlated.py"));
                return (run.MinEss / run.Seconds, Python("emcee", "correlated.py"));
            });
        }
    }

    private IEnumerable<Measure> Parallelism()
    {
        yield return new("vectorised", "Scalar / vectorised numpy model under `nested`", "at least 8", "s", () =>
            (bench.Run("nested", Bench.Source("blob.py")).Seconds,
                bench.Run("nested", Bench.Source("blob_vectorized.py")).Seconds));
        yield return new("lockstep", "Draws per second, 1,024 vectorised chains / one", "at least 20", "/s", () =>
        {
            double Rate(int chains) => chains * 200 / bench.Run(
                $"mcmc --chains {chains} --warmup 200 --draws 200", Bench.Source("correlated_vectorized.py")).Seconds;
            return (Rate(1024), Rate(1));
        });
        foreach (var (what, options) in new[]
            { ("`pt`", "pt"), ("`pt --chains 40`", "pt --chains 40 --rounds 9"), ("`nested`", "nested --live 400") })
        {
            yield return new("threads", $"One thread / two, {what} on 20 us", "at least 1.8", "s", () =>
                (CostlySeconds(options, 20e-6), CostlySeconds($"{options} --threads 2", 20e-6)));
        }

        foreach (var (what, options) in new[] { ("`pt`", "pt --rounds 15"), ("`nested`", "nested --live 5000") })
        {
            yield return new("cheap", $"Two threads / one, {what} on 20 ns", "at most 1.1", "s", () =>
                (CostlySeconds($"{options} --threads 2", 20e-9), CostlySeconds(options, 20e-9)));
        }

        foreach (var (what, options) in new[]
        {
            ("`pt`", "pt --rounds 8"), ("`pt --chains 40`", "pt --chains 40 --rounds 7"),
            ("`nested`", "nested --live 100"),
        })
        {
            double Seconds(int ranks) => new Sampling(
                bench.Command($"{options} --mpi", bench.Costly(100e-6)).UnderOpenMpi(ranks).Succeed().Json).Seconds;
            yield return new("ranks", $"One MPI rank / two, {what} on 100 us", "at least 1.8", "s", () =>
                (Seconds(1), Seconds(2)));
        }

        yield return new("processes", "In process / `--processes 2`, `pt` on 1 ms of Python", "at least 1.7", "s", () =>
            (bench.Run("pt --rounds 6 --no-refine", Bench.Source("slow.py")).Seconds,
                bench.Run("pt --rounds 6 --no-refine --processes 2", Bench.Source("slow.py")).Seconds));
        yield return new("pool", "No pool / a pool of two, `dovecote.importance` on 5 ms of Python", "at least 1.8",
            "s", () =>
            bench.WithPackage("pooled.py") is [var alone, var pooled] ? (alone, pooled) : default);
    }

    private IEnumerable<Measure> Growth()
    {
        (string What, string Small, string Large)[] cases =
        [
            ("draws", "mcmc --warmup 100 --draws 30000", "mcmc --warmup 100 --draws 300000"),
            ("chains", "pt --chains 100", "pt --chains 1000"),
            ("live points", "nested --live 2000", "nested --live 20000"),
        ];
        foreach (var (what, small, large) in cases)
        {
            yield return new("growth", $"Time at ten times the {what}", "about 10", "s", () =>
                (CostlySeconds(large, 200e-9), CostlySeconds(small, 200e-9)));
        }

        double Peak(string options) => PeakMegabytes(bench.Command(options, bench.Costly(20e-9)));
        yield return new(
            "memory",
            "Peak memory of `pt` at 16 times the draws",
            "about 1",
            "MB",
            () => (Peak("pt --chains 3 --rounds 23"), Peak("pt --chains 3 --rounds 19")));
        yield return new(
            "memory",
            "Peak memory of `nested` at ten times the live points",
            "at most 10",
            "MB",
            () => (Peak("nested --live 20000"), Peak("nested --live 2000")));
        double Above(string reader, string table) =>
            PeakMegabytes(bench.Command("pt --rounds 4", reader, "--data", table))
            - PeakMegabytes(bench.Command("pt --rounds 4", reader));
        (double, double) Reading(string reader)
        {
            var table = bench.Table(rows: 300_000);
            return (Above(reader, table), new FileInfo(table).Length / Math.Pow(2, 20));
        }

        yield return new("table", "Peak memory above an idle run / size of the CSV read", "under 5", "MB", () =>
            Reading(bench.Library(Bench.Source("reader.c"), "reader")));
        yield return new("table", "The same, with the lists that a Python model gets", "under 5", "MB", () =>
            Reading(Bench.Source("reader.py")));
    }
}
