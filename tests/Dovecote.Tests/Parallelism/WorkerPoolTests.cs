namespace Dovecote.Tests.Parallelism;

public class WorkerPoolTests
{
    [Fact]
    public void Every_task_of_every_job_runs_exactly_once()
    {
        using var pool = new WorkerPool(4);
        var counts = new int[37];

        for (var job = 0; job < 500; job++)
        {
            pool.Run(counts.Length, task =>
            {
                Thread.SpinWait(job % 50);
                counts[task]++;
            });
        }

        Assert.All(counts, count => Assert.Equal(500, count));
    }

    [Fact]
    public void Tasks_that_wait_for_each_other_really_run_at_once()
    {
        using var pool = new WorkerPool(3);
        using var meeting = new Barrier(3);

        pool.Run(3, _ => Assert.True(meeting.SignalAndWait(TimeSpan.FromMinutes(1))));
    }

    [Fact]
    public void Of_several_failures_the_one_that_a_single_thread_would_meet_is_thrown()
    {
        using var pool = new WorkerPool(4);

        var error = Assert.Throws<InvalidOperationException>(() => pool.Run(8, task =>
        {
            Thread.Sleep(task == 1 ? 50 : 0);
            _ = task == 0 ? 0 : throw new InvalidOperationException($"task {task}");
        }));

        Assert.Equal("task 1", error.Message);
    }
}
