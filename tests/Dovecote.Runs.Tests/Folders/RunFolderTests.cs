namespace Dovecote.Runs.Tests;

public sealed class RunFolderTests : IDisposable
{
    private readonly TempFolder _temp = new();

    public void Dispose() => _temp.Dispose();

    [Fact]
    public void An_earlier_run_is_never_overwritten()
    {
        SmallRuns.Create(_temp["run"]);
        var summary = File.ReadAllBytes(_temp["run/summary.json"]);

        var error = Assert.Throws<InvalidInputException>(() => RunFolder.Create(_temp["run"]));

        Assert.Contains("never overwritten", error.Message);
        Assert.Equal(summary, File.ReadAllBytes(_temp["run/summary.json"]));
    }

    [Theory]
    [InlineData("run.toml")]
    [InlineData("draws.csv")]
    public void A_file_of_the_users_under_one_of_our_names_is_kept(string name)
    {
        _temp.Write(name, "mine");

        Assert.Throws<InvalidInputException>(() => RunFolder.Create(_temp.Path));

        Assert.Equal([_temp[name]], Directory.GetFileSystemEntries(_temp.Path));
    }

    [Fact]
    public void Two_runs_cannot_share_a_folder_until_the_first_lets_go()
    {
        using (var first = RunFolder.Create(_temp["run"]))
        {
            Assert.Contains(
                "Another run", Assert.Throws<InvalidInputException>(() => RunFolder.Create(_temp["run"])).Message);
            SmallRuns.Temper(first);
            Assert.Contains(
                "Another run", Assert.Throws<InvalidInputException>(() => RunFolder.Resume(_temp["run"])).Message);
        }

        Assert.Equal(6, SmallRuns.Resume(_temp["run"], rounds: 6).Rounds.Count);
    }

    [Fact]
    public void A_failed_start_removes_what_it_made_and_nothing_else()
    {
        var notes = _temp.Write("notes.txt", "mine");
        foreach (var path in (string[])[_temp.Path, _temp["a/b/run"]])
        {
            using var folder = RunFolder.Create(path);
            folder.WriteSettings("seed = 1\n");
            folder.TrackInputs([notes]);
            Assert.Throws<ModelFailureException>(
                () => SmallRuns.Temper(folder, model: Model.FromTransform(1, null, _ => double.NaN)));
        }

        Assert.Equal([notes], Directory.GetFileSystemEntries(_temp.Path));
    }

    [Fact]
    public void The_latest_link_follows_new_runs_but_not_failed_starts()
    {
        string[] paths = [.. Enumerable.Range(0, 2).Select(_ =>
        {
            using var folder = RunFolder.CreateUnder(_temp.Path);
            SmallRuns.Temper(folder, rounds: 2);
            return folder.Path;
        })];
        RunFolder.CreateUnder(_temp.Path).Dispose();

        Assert.NotEqual(paths[0], paths[1]);
        Assert.Equal(paths[1], SavedRun.Open(_temp["latest"]).Path);
        Assert.Equal(3, Directory.GetFileSystemEntries(_temp.Path).Length);
    }

    [Fact]
    public void A_refused_resume_keeps_the_old_settings()
    {
        using (var folder = RunFolder.Create(_temp["run"]))
        {
            folder.WriteSettings("rounds = 5\n");
            SmallRuns.Temper(folder);
        }

        using (var folder = RunFolder.Resume(_temp["run"]))
        {
            folder.WriteSettings("rounds = 3\n");
            Assert.Throws<InvalidInputException>(() => SmallRuns.Temper(folder, rounds: 3));
        }

        Assert.Equal("rounds = 5\n", File.ReadAllText(_temp["run/run.toml"]));
    }

    [Fact]
    public void Input_files_may_move_but_not_change()
    {
        string[] inputs = [_temp.Write("model.py", "model"), _temp.Write("data.json", "{}")];
        using var folder = RunFolder.Create(_temp["run"]);
        folder.TrackInputs(inputs);
        SmallRuns.Temper(folder, rounds: 2);

        folder.TrackInputs([_temp.Write("elsewhere/model.py", "model"), inputs[1]]);
        _temp.Write("data.json", "{ }");
        var error = Assert.Throws<InvalidInputException>(() => folder.TrackInputs(inputs));

        Assert.Contains("data.json has changed", error.Message);
        Assert.DoesNotContain("model.py", error.Message);
    }

    [Fact]
    public void Results_without_a_checkpoint_are_not_overwritten_by_a_resume()
    {
        SmallRuns.Create(_temp["run"]);
        Array.ForEach(Directory.GetFiles(_temp["run"], "checkpoint*"), File.Delete);

        Assert.Contains(
            "no checkpoint", Assert.Throws<InvalidInputException>(() => SmallRuns.Resume(_temp["run"], 6)).Message);
    }
}
