using System.Text.Json;

namespace Dovecote.Packaging.Tests;

/// <summary>
/// The command for Windows under Wine, and for arm64 under QEMU, in a folder with spaces and accents.
/// </summary>
public sealed class PlatformTests(Release release) : IDisposable
{
    private const string Coin = "examples/c/coin.c", Walk = "tests/Dovecote.Packaging.Tests/programs/walk.c";
    private const double CoinLogZ = -11.87944;

    private static readonly double WalkLogZ = Math.Log((1 - Math.Exp(-3)) / 3);

    private readonly TempFolder _temp = new();

    private string Home => Directory.CreateDirectory(_temp["un dossier à moi"]).FullName;

    public void Dispose() => _temp.Dispose();

    [Fact]
    public void Windows_runs_a_library_a_worker_and_CSharp_and_resumes_them_after_a_kill()
    {
        release.Publish("src/Dovecote.Cli", "win-x64", _temp["cli"]);
        release.Publish("tests/Dovecote.PlatformProbe", "win-x64", _temp["probe"]);
        Compile("x86_64-w64-mingw32-gcc", Coin, "pièce.dll", "-shared");
        Compile("x86_64-w64-mingw32-gcc", Walk, "marche à pied.exe");
        Child Command(params string[] arguments) => Wine("wine", [_temp["cli/Dovecote.Cli.exe"], .. arguments]);
        Child CSharp(string folder) => Wine("wine", _temp["probe/Dovecote.PlatformProbe.exe"], folder);
        try
        {
            // The prefix's daemons would hold on to the pipes of whatever started them.
            Wine("sh", "-c", "mkdir \"$WINEPREFIX\"; { wineserver -p; WINEDLLOVERRIDES=mscoree,mshtml= wine wineboot -i; } >/dev/null 2>&1")
                .Succeed();
            string[] worker = ["pt", "--worker", "\".\\marche à pied.exe\" {seed}", "--chains", "3", "--rounds", "8"];
            foreach (var (run, logZ) in ((string[], double)[])[(["pt", "pièce.dll", "--rounds", "13"], CoinLogZ),
                (worker, WalkLogZ)])
            {
                Command(run).Succeed();
                var whole = Command("resume", @"results\latest", "--json").Succeed().Json;
                Kill(Command([.. run, "--out", $"tué {run[1].Length}"]), $"tué {run[1].Length}");
                Assert.True(WorkerPrograms.Eventually(
                    () => WorkerPrograms.Running(Path.GetFileName(_temp.Path) + @"\un dossier").Length == 0));
                AssertAlike(logZ, whole, Command("resume", $"tué {run[1].Length}", "--json").Succeed().Json);
            }

            CSharp("entier").Succeed();
            Kill(CSharp("arrêté"), "arrêté");
            CSharp("arrêté").Succeed();
            AssertAlike(-6.20456, Summary("entier"), Summary("arrêté"));
            AssertGoesOnFromLinux(Command, "pièce.dll");
        }
        finally
        {
            Wine("sh", "-c", "wineserver -k; wineserver -w").Run();
        }
    }

    [Fact]
    public void Arm64_runs_a_library_and_a_worker()
    {
        release.Publish("src/Dovecote.Cli", "linux-arm64", _temp["cli"]);
        Compile("aarch64-linux-gnu-gcc", Coin, "pièce.so", "-shared", "-fPIC");
        Compile("aarch64-linux-gnu-gcc", Walk, "marche");
        Child Command(params string[] arguments) => new("qemu-aarch64", [_temp["cli/Dovecote.Cli"], .. arguments])
        {
            Folder = Home,
            Variables = new() { ["QEMU_LD_PREFIX"] = "/usr/aarch64-linux-gnu" },
        };

        var run = Command("pt", "--worker", "qemu-aarch64 ./marche {seed}", "--chains", "3", "--rounds", "8", "--json");
        AssertNear(WalkLogZ, run.Succeed().Json);
        AssertGoesOnFromLinux(Command, "pièce.so");
    }

    private static void AssertNear(double logZ, JsonElement summary) => Assert.Equal(
        logZ, summary.GetProperty("log_evidence").GetDouble(),
        5 * summary.GetProperty("log_evidence_error").GetDouble());

    private static void AssertAlike(double logZ, JsonElement whole, JsonElement resumed)
    {
        AssertNear(logZ, whole);
        Assert.Equal(whole.GetProperty("digest").GetString(), resumed.GetProperty("digest").GetString());
    }

    /// <summary>A library is another file on each platform, and has to give the saved values.</summary>
    private void AssertGoesOnFromLinux(Func<string[], Child> command, string library)
    {
        Compile("cc", Coin, "linux.so", "-shared", "-fPIC");
        (Child.Dovecote("pt", "linux.so", "--rounds", "7", "--search", "0", "--out", "begun") with { Folder = Home })
            .Succeed();
        var summary =
            command(["resume", "begun", "--model", library, "--allow-edits", "--rounds", "8", "--json"]).Succeed().Json;
        AssertNear(CoinLogZ, summary);
        Assert.Equal(256, summary.GetProperty("draws").GetInt32());
    }

    private void Kill(Child run, string folder)
    {
        using var process = run.Start();
        Assert.True(WorkerPrograms.Eventually(() => File.Exists(Path.Join(Home, folder, "checkpoint.previous.bin"))));
        process.Kill();
        process.WaitForExit();
        Assert.False(File.Exists(Path.Join(Home, folder, "summary.json")) && Summary(folder).GetProperty("complete")
            .GetBoolean());
    }

    private JsonElement Summary(string folder) =>
        JsonElement.Parse(File.ReadAllText(Path.Join(Home, folder, "summary.json")));

    private void Compile(string compiler, string source, string product, params string[] flags) =>
        new Child(compiler, ["-O2", "-Ibridges/c", source, "-lm", "-o", Path.Join(Home, product), .. flags]).Succeed();

    private Child Wine(string program, params string[] arguments) => new(program, arguments)
    {
        Folder = Home,
        Variables = new()
        {
            ["WINEPREFIX"] = _temp["wine"],
            ["WINEDEBUG"] = "-all",
            ["LC_ALL"] = "C.UTF-8",
            ["DOTNET_ROOT"] = null,
            ["DISPLAY"] = null,
        },
    };
}
