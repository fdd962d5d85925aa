using System.IO.Compression;

namespace Dovecote.Packaging.Tests;

/// <summary>Each test installs from the built packages into a folder outside the checkout, and runs there.</summary>
public sealed class InstallTests(Release release) : IDisposable
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(15);
    private static readonly string Version = typeof(Model).Assembly.GetName().Version!.ToString(3);

    private readonly TempFolder _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public void A_clone_in_a_path_with_spaces_runs_the_main_job()
    {
        var coin = Path.Combine(Path.GetDirectoryName(release.Launcher)!, "examples/python/coin.py");
        AssertEvidence(-11.87944, Run(release.Launcher, "pt", coin, "--json"));
    }

    [Fact]
    public void The_tool_runs_a_Python_model_with_the_digest_of_CSharp_and_a_Stan_model()
    {
        WriteNuGetConfig();
        Run("dotnet", "tool", "install", "Dovecote.Cli", "--tool-path", "tools");
        var tool = _home["tools/dovecote"];
        var python = Run(tool, "pt", _home.Write("model.py", Himmelblau.Python), "--json");
        Assert.Equal(Himmelblau.Digest, python.Json.GetProperty("digest").GetString());

        foreach (var name in (string[])["bernoulli.stan", "bernoulli.json"])
        {
            File.Copy(Repository.PathOf($"examples/stan/{name}"), _home[name]);
        }

        AssertEvidence(-6.20456, Run(tool, "pt", "bernoulli.stan", "--data", "bernoulli.json", "--json"));
    }

    [Fact]
    public void A_new_console_project_runs_a_Python_model_through_the_packages()
    {
        WriteNuGetConfig();
        _home.Write("model.py", Himmelblau.Python);
        _home.Write("app/app.csproj", $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup>
                <PackageReference Include="Dovecote.Python" Version="{Version}" />
                <PackageReference Include="Dovecote.Runs" Version="{Version}" />
              </ItemGroup>
            </Project>
            """);
        _home.Write("app/Program.cs", """
            using var model = Dovecote.Python.PythonModel.Load("model.py");
            using var folder = Dovecote.Runs.RunFolder.Create("run");
            System.Console.Write(Dovecote.ParallelTempering.Run(model, new() { Store = folder }).Digest);
            """);
        Run("dotnet", "build", "app", "--output", "built", "--disable-build-servers");
        Assert.Equal(Himmelblau.Digest, Run("dotnet", "built/app.dll").Output);
        Assert.True(File.Exists(_home["run/report.html"]));
        Assert.Empty(Directory.GetFiles(_home["built"], "Grpc*"));
    }

    [Fact]
    public void The_wheel_in_a_new_venv_gives_the_digest_of_CSharp()
    {
        // The system's packages supply numpy and pip, so nothing is downloaded.
        Run(Repository.Python, "-m", "venv", "--system-site-packages", "--without-pip", "venv");
        var (python, wheel) = (
            _home["venv/bin/python"],
            Assert.Single(Directory.GetFiles(release.Packages, "dovecote-*-py3-none-linux_*.whl")));
        Run(python, "-m", "pip", "install", "--no-index", "--disable-pip-version-check", wheel);
        var script = _home.Write(
            "main.py", Himmelblau.Python + "import dovecote\nprint(dovecote.pt(log_likelihood, priors=priors).digest)");
        Assert.Equal(Himmelblau.Digest, Run(python, script).Output.Trim());
    }

    [Fact]
    public void Every_library_has_a_package_with_its_XML_docs()
    {
        var projects = Directory.GetDirectories(Repository.PathOf("src"))
            .Concat(Directory.GetDirectories(Repository.PathOf("adapters")));
        Assert.All(projects.Select(Path.GetFileName).Except(["Dovecote.CApi", "Dovecote.Cli"]), name =>
        {
            using var package = ZipFile.OpenRead(Path.Combine(release.Packages, $"{name}.{Version}.nupkg"));
            Assert.NotNull(package.GetEntry($"lib/net10.0/{name}.xml"));
        });
    }

    private static void AssertEvidence(double exact, Outcome run) =>
        Assert.Equal(
            exact,
            run.Json.GetProperty("log_evidence").GetDouble(),
            (4 * run.Json.GetProperty("log_evidence_error").GetDouble()) + 1e-5);

    /// <summary>Ours come only from this build, and the rest from what the build has already restored.</summary>
    private void WriteNuGetConfig()
    {
        var restored = new Child("dotnet", "nuget", "locals", "global-packages", "--list").Succeed()
            .Output.Split(':', 2)[1].Trim();
        _home.Write("nuget.config", $"""
            <configuration>
              <packageSources>
                <clear />
                <add key="ours" value="{release.Packages}" />
                <add key="restored" value="{restored}" />
              </packageSources>
              <packageSourceMapping>
                <packageSource key="ours"><package pattern="Dovecote*" /></packageSource>
                <packageSource key="restored"><package pattern="*" /></packageSource>
              </packageSourceMapping>
            </configuration>
            """);
    }

    /// <summary>A package folder of its own keeps an earlier build of the same version from being picked up.</summary>
    private Outcome Run(string program, params string[] arguments) =>
        new Child(program, arguments)
        {
            Folder = _home.Path,
            Limit = Limit,
            Variables = { ["NUGET_PACKAGES"] = _home["packages"], ["DOVECOTE_LIBRARY"] = null, ["PYTHONPATH"] = null },
        }.Succeed();
}
