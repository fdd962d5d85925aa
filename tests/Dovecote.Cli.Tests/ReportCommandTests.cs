using Dovecote.Distributions;

namespace Dovecote.Cli.Tests;

public sealed class ReportCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_report_is_rebuilt_byte_for_byte_without_the_model()
    {
        var model = _folder.Write("model.py", """
            priors = {"mu": "normal(0, 10)"}
            def setup(data):
                global y
                y = data["y"]
                assert data["N"] == 2 and list(y) == [1.5, 2.5]
            def log_likelihood(x):
                return -sum((value - x[0]) ** 2 for value in y) / 2
            """);
        var data = _folder.Write("data.csv", "\uFEFFWeights\r\n\r\nday;y\r\nMon;1,5\r\nTue;2,5\r\n");
        Child.Dovecote(
            "pt",
            model,
            "--data",
            data,
            "--rounds",
            "4",
            "--python",
            Repository.Python,
            "--out",
            _folder["run"]).Succeed();
        string[] files = [_folder["run/report.html"], _folder["run/posterior.nc"]];
        var written = Array.ConvertAll(files, File.ReadAllBytes);
        Array.ForEach([.. files, model, data], File.Delete);

        Assert.Contains(files[0], Child.Dovecote("report", _folder["run"], "--arviz-json").Succeed().Output);
        Assert.Equal(written, Array.ConvertAll(files, File.ReadAllBytes));
        Assert.StartsWith("""{"posterior":{"mu":[[""", File.ReadAllText(_folder["run/posterior.json"]));
    }

    [Fact]
    public void An_interrupted_run_is_reported_as_unfinished_even_while_its_folder_is_held()
    {
        using var store = Runs.RunFolder.Create(_folder["run"]);
        using var stop = new CancellationTokenSource();
        Assert.ThrowsAny<OperationCanceledException>(() => ParallelTempering.Run(
            Model.From([Distribution.Parse("normal(0, 1)")], x => -x[0] * x[0]),
            new()
            {
                Rounds = 30,
                Store = store,
                Cancellation = stop.Token,
                Progress = progress =>
                {
                    if (progress.Round?.Number == 5)
                    {
                        stop.Cancel();
                    }
                },
            }));
        File.Delete(_folder["run/report.html"]);

        Child.Dovecote("report", store.Path).Succeed();
        Assert.Contains("This run has not finished", File.ReadAllText(_folder["run/report.html"]));
    }

    [Fact]
    public void A_folder_without_a_run_is_refused()
    {
        var outcome = Child.Dovecote("report", _folder.Path).Run();
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("is not a run folder", outcome.Error);
    }
}
