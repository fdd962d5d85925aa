namespace Dovecote.Mpi.Tests;

public class JobScriptTests
{
    private static readonly Job Large = new(["dovecote", "pt", "m.stan"], "/home/a b")
    {
        Ranks = 8,
        Threads = 2,
        Time = Job.ParseTime("1-02:30:00"),
        Megabytes = Job.ParseMemory("1.5G"),
        Queue = "long",
        Account = "stats",
        Modules = ["openmpi/4.1"],
    };

    [Theory]
    [InlineData(
        "slurm",
        "#SBATCH --ntasks=8|#SBATCH --cpus-per-task=2|#SBATCH --time=26:30:00|" +
        "#SBATCH --mem-per-cpu=768M|#SBATCH --partition=long|export SRUN_CPUS_PER_TASK=2")]
    [InlineData(
        "pbs", "#PBS -l select=8:ncpus=2:mpiprocs=1:mem=1536mb|#PBS -l walltime=26:30:00|#PBS -q long|#PBS -A stats")]
    [InlineData("lsf", "#BSUB -n 8|#BSUB -W 26:30|#BSUB -R \"rusage[mem=1536MB/task]\"|#BSUB -P stats")]
    public void Each_scheduler_gets_the_resources_in_its_own_words(string scheduler, string directives)
    {
        var lines = JobScript.Write(Scheduler.Find(scheduler), Large).Split('\n');

        Assert.All(
            [
                .. directives.Split('|'),
                "cd '/home/a b'",
                "module load openmpi/4.1",
                "exec mpirun -n 8 dovecote pt m.stan",
            ],
            line => Assert.Contains(line, lines));
    }

    [Fact]
    public void A_users_words_reach_the_program_unchanged()
    {
        using var folder = new TempFolder();
        string[] words = ["a b", "it's", "$HOME", "`date`", "*", "x;y", "", "\"q\"", "back\\slash", "~", "{a,b}", "é"];
        var script = JobScript.Write(
            Scheduler.Find("slurm"),
            new(["printf", "%s\\n", .. words], Directory.CreateDirectory(folder["it's $here"]).FullName));

        Assert.Equal(
            string.Join('\n', words) + "\n", new Child("bash", folder.Write("job.sh", script)).Succeed().Output);
    }

    [Fact]
    public void What_a_scheduler_could_misread_is_refused()
    {
        var slurm = Scheduler.Find("slurm");
        Action[] mistakes =
        [
            () => JobScript.Write(slurm, Large with { Name = "two words" }),
            () => JobScript.Write(slurm, Large with { Command = ["pt", "a\nb.py"] }),
            () => Job.ParseTime("1:30"),
            () => Job.ParseTime("0h"),
            () => Job.ParseMemory("4"),
            () => slurm.Cancel("--me"),
            () => Scheduler.Find("slrum"),
        ];

        Assert.All(mistakes, mistake => Assert.Throws<InvalidInputException>(mistake));
    }
}
