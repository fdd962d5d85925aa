namespace Dovecote.Mpi;

/// <summary>Writes the shell script that a scheduler runs.</summary>
internal static class JobScript
{
    public static string Write(Scheduler scheduler, Job job)
    {
        job.Validate();
        var launcher = job.Launcher.Count > 0 ? job.Launcher
            : job.Ranks > 1 ? ["mpirun", "-n", Text.Of($"{job.Ranks}")]
            : [];
        List<string> lines =
        [
            // Only a login shell is sure to have the module command.
            job.Modules.Count > 0 ? "#!/bin/bash -l" : "#!/bin/bash",
            .. scheduler.Directives(job).OfType<string>().Select(directive => $"{scheduler.Prefix} {directive}"),
            "set -e",
            $"cd {Quote(job.Folder)}",
            .. job.Modules.Select(module => $"module load {Quote(module)}"),
        ];
        if (job.Threads > 1 && job.Ranks > 1)
        {
            lines.Add("# Open MPI would bind all of a rank's threads to one core.");
            lines.Add("export OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none");
        }

        if (job.Threads > 1 && scheduler.Name == "slurm")
        {
            lines.Add("# From Slurm 22.05, srun does not always inherit --cpus-per-task.");
            lines.Add(Text.Of($"export SRUN_CPUS_PER_TASK={job.Threads}"));
        }

        lines.Add($"exec {string.Join(' ', launcher.Concat(job.Command).Select(Quote))}");
        return string.Join('\n', lines) + "\n";
    }

    private static string Quote(string word) =>
        word.Length > 0 && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "_-./,:=+@".Contains(letter))
            ? word
            : $"'{word.Replace("'", @"'\''")}'";
}
