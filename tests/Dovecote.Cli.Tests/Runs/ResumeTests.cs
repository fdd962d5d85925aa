using System.Diagnostics;
using Dovecote.Runs;

namespace Dovecote.Cli.Tests;

public sealed class ResumeTests : CommandTest
{
    /// <summary>Makes every write to a file fail once DISK_BYTES have been written.</summary>
    private const string SmallDisk = """
        #define _GNU_SOURCE
        #include <dlfcn.h>
        #include <errno.h>
        #include <stdlib.h>
        #include <unistd.h>
        static long used;
        ssize_t pwrite64(int file, const void *bytes, size_t length, off64_t offset) {
            if ((used += length) > atol(getenv("DISK_BYTES"))) { errno = ENOSPC; return -1; }
            return ((ssize_t (*)(int, const void *, size_t, off64_t))dlsym(RTLD_NEXT, "pwrite64"))(file, bytes, length, offset);
        }
        """;

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("pt")]
    [InlineData("nested")]
    [InlineData("mcmc")]
    [InlineData("smc")]
    public void Ten_kills_at_random_moments_with_changing_threads_change_nothing(string method)
    {
        string[] plain = method is "mcmc" or "smc" ? [] : ["--no-refine"];
        var evaluations =
            Sample(method, "whole", [.. plain, "--json"]).Succeed().Json.GetProperty("evaluations").GetInt64();
        var random = new RandomStream(1);
        for (var life = 0; life < 10; life++)
        {
            // Checkpoints follow each other so closely that many kills land inside one.
            string[] pace = ["--threads", $"{1 + (life % 4)}", "--checkpoint-interval", "0.0005"];
            var run = life == 0
                ? Sample(method, "killed", [.. plain, .. pace])
                : Command(["resume", "killed", .. pace]);
            using var process = Ridge.StartUntil(run, evaluations / 16, stop: evaluations / 11);
            Thread.Sleep((int)(40 * random.NextOpen()));
            process.Kill();
            Assert.Equal(137, run.Finish(process).ExitCode);
        }

        Assert.True(File.Exists(Temp["killed/checkpoint.previous.bin"]));
        Command("resume", "killed", "--threads", "3", "--checkpoint-interval", "60").Succeed();

        AssertSameRun("whole", "killed");
        Assert.Empty(Directory.GetFiles(Temp["killed"], "*.partial", SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData("pt", "INT")]
    [InlineData("nested", "TERM")]
    [InlineData("mcmc", "INT")]
    [InlineData("smc", "TERM")]
    public void A_signal_saves_a_checkpoint_and_exits_with_130(string method, string signal)
    {
        Sample(method, "whole").Succeed();

        // A script's background job inherits an ignored SIGINT.
        var run = new Child(
            "sh", ["-c", "trap '' INT; exec \"$@\"", "sh", Repository.Command, .. Sample(method, "stopped").Arguments])
        { Folder = Temp.Path };
        using var process = Ridge.StartUntil(run, 5000);
        Signal(process, signal);
        var outcome = run.Finish(process);

        Assert.Contains("dovecote resume stopped", outcome.Error);
        Assert.Equal(130, outcome.ExitCode);
        Command("resume", "stopped").Succeed();
        AssertSameRun("whole", "stopped");
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Smc_on_a_worker_that_is_killed_ends_with_the_digest_of_a_serial_run()
    {
        string[] smc = ["smc", "--worker", $"{WorkerPrograms.ChangePoint} {{seed}}", "--particles", "256"];
        Command([.. smc, "--threads", "1", "--out", "whole"]).Succeed();

        KillAndResume("killed", [.. smc, "--threads", "3"]);

        AssertSameRun("whole", "killed");
    }

    [Fact]
    public void A_second_signal_ends_a_run_whose_model_is_stuck()
    {
        var run = Sample("pt", "run", "--threads", "1");
        using var process = Ridge.StartUntil(run, 3000, stop: 3000);
        for (var attempt = 0; attempt < 100 && !process.HasExited; attempt++)
        {
            Signal(process, "INT");
            process.WaitForExit(600);
        }

        Assert.Equal(130, run.Finish(process).ExitCode);
    }

    [Fact]
    public void Ten_rounds_and_two_more_equal_twelve()
    {
        Sample("pt", "twelve", "--rounds", "12").Succeed();
        Sample("pt", "extended", "--rounds", "10").Succeed();

        (Command("resume", Temp["extended"], "--rounds", "12") with { Folder = "/" }).Succeed();

        AssertSameResult("twelve", "extended");
        Assert.Equal(File.ReadAllText(Temp["twelve/run.toml"]), File.ReadAllText(Temp["extended/run.toml"]));
        AssertRefused(Command("resume", "extended", "--rounds", "5").Run(), "cannot be shortened");
        AssertSameResult("twelve", "extended");
    }

    [Fact]
    public void More_draws_extend_an_mcmc_run()
    {
        Sample("mcmc", "whole").Succeed();
        Sample("mcmc", "extended", "--draws", "150").Succeed();

        Command("resume", "extended", "--draws", "400").Succeed();

        AssertSameRun("whole", "extended");
    }

    [Fact]
    public void Resuming_a_finished_run_gives_its_result_again()
    {
        var first = Sample("nested", "run", "--json").Succeed().Json;

        var again = Command("resume", "run", "--json").Succeed().Json;

        Assert.Equal(first.GetProperty("digest").GetString(), again.GetProperty("digest").GetString());
        AssertRefused(Command("resume", "run", "--rounds", "12").Run(), "a run of nested");
    }

    [Fact]
    public void A_changed_model_or_data_file_is_refused_by_name_and_a_moved_one_is_not()
    {
        const string Model = Ridge.Python + "def setup(data): pass\n";
        Command(
            "pt", Temp.Write("model.py", Model), "--data", Temp.Write("data.json", "{\"n\": 1}"),
            "--rounds", "2", "--no-refine", "--out", "run")
            .Succeed();

        Temp.Write("data.json", "{\"n\": 2}");
        AssertRefused(Command("resume", "run").Run(), "data.json has changed");
        Temp.Write("data.json", "{\"n\": 1}");
        Temp.Write("model.py", Model.Replace("50.0", "51.0"));
        AssertRefused(Command("resume", "run").Run(), "model.py has changed");

        Command("resume", "run", "--model", Temp.Write("moved/model.py", Model), "--rounds", "3").Succeed();
        Assert.Equal(8, Summary("run").GetProperty("scans").GetInt32());
    }

    [Fact]
    public void A_damaged_checkpoint_falls_back_to_the_one_before_with_a_warning()
    {
        Sample("pt", "whole", "--rounds", "9").Succeed();
        Sample("pt", "damaged").Succeed();
        File.WriteAllBytes(Temp["damaged/checkpoint.bin"], File.ReadAllBytes(Temp["damaged/checkpoint.bin"])[..100]);

        var outcome = Command("resume", "damaged", "--rounds", "9", "--quiet").Succeed();

        Assert.Contains("was damaged", outcome.Error);
        AssertSameRun("whole", "damaged");
    }

    [Theory]
    [InlineData(500)]
    [InlineData(60_000)]
    public void A_full_disk_loses_nothing(int bytesLeft)
    {
        Sample("pt", "whole", "--rounds", "10").Succeed();
        Sample("pt", "full").Succeed();
        var draws = File.ReadAllText(Temp["full/draws.csv"]);
        var disk = NativeBuild.Library(Temp.Write("disk.c", SmallDisk), Temp["disk.so"], "-ldl");

        var outcome = (Command("resume", "full", "--rounds", "10")
            with
        { Variables = new() { ["LD_PRELOAD"] = disk, ["DISK_BYTES"] = $"{bytesLeft}" } }).Run();

        Assert.Contains("No space left", outcome.Error);
        Assert.Equal(2, outcome.ExitCode);
        Assert.Equal(draws, File.ReadAllText(Temp["full/draws.csv"]));
        Command("resume", "full", "--rounds", "10").Succeed();
        AssertSameResult("whole", "full");
    }

    [Fact]
    public void A_failure_part_way_leaves_the_last_checkpoint_whole()
    {
        Sample("pt", "whole").Succeed();

        var failed = (Sample("pt", "failed", "--checkpoint-interval", "0.001")
            with
        { Variables = new() { ["RIDGE_FAIL"] = "9000" } }).Run();

        Assert.Equal(3, failed.ExitCode);
        Command("resume", "failed", "--checkpoint-interval", "60").Succeed();
        AssertSameRun("whole", "failed");
    }

    [Fact]
    public void A_live_run_keeps_others_out_and_one_killed_before_its_first_checkpoint_does_not()
    {
        var run = Sample("pt", "run");
        using var process = Ridge.StartUntil(run, 1, stop: 1);
        var (second, resumed) = (run.Run(), Command("resume", "run").Run());
        process.Kill();
        run.Finish(process);

        AssertRefused(second, "Another run is using");
        AssertRefused(resumed, "Another run is using");
        run.Succeed();
    }

    [Fact]
    public void A_reader_sees_only_whole_files_while_a_run_writes()
    {
        Sample("pt", "run").Succeed();
        var run = Command("resume", "run", "--rounds", "14", "--quiet");
        using var process = run.Start();
        var counts = new HashSet<long>();
        for (var ended = false; !ended;)
        {
            ended = process.WaitForExit(5);
            var saved = SavedRun.Open(Temp["run"]);
            Assert.All(saved.Draws.Rows().TakeLast(1), draw => Assert.InRange(draw[1], 0, 1));
            counts.Add(saved.Draws.Count);
            counts.Add(File.ReadLines(Temp["run/draws.csv"]).Count(line => !line.StartsWith('#')) - 1);
        }

        Assert.Equal(0, run.Finish(process).ExitCode);
        Assert.Contains(1 << 14, counts);
        Assert.All(counts, count => Assert.True(long.IsPow2(count), $"{count} draws are not a whole round"));
    }

    private static void Signal(Process process, string signal) =>
        new Child("sh", "-c", $"kill -{signal} {process.Id}").Run();
}
