namespace Dovecote.Mpi.Tests;

[Trait("Speed", "Slow")]
public class LibraryTests
{
    [Fact]
    public void Two_runs_in_one_program_give_the_serial_output_under_both_libraries()
    {
        var example = new Child(Repository.Built("Cluster"));

        var alone = example.UnderOpenMpi(1).Succeed().Output;

        Assert.Equal(2, alone.Split("digest").Length - 1);
        Assert.Equal(alone, example.UnderOpenMpi(3).Succeed().Output);
        Assert.Equal(alone, example.UnderMpich(2).Succeed().Output);
    }

    [Fact]
    public void MPI_that_the_program_initialised_is_left_for_it_to_finalise() =>
        Assert.Equal("still usable: 2\nstill usable: 2\n", Probe("host-initialises").UnderOpenMpi(2).Succeed().Output);

    [Theory]
    [InlineData("throws-inside", "Object reference", false)]
    [InlineData("throws-inside", "Object reference", true)]
    [InlineData("throws-outside", "Rank 1: it ended, or failed outside the run", false)]
    public void When_one_rank_throws_every_rank_ends_with_a_cause(string fault, string cause, bool mpich)
    {
        var outcome = (mpich ? Probe(fault).UnderMpich(2) : Probe(fault).UnderOpenMpi(2)).Run();

        Assert.Equal(3, outcome.ExitCode);
        Assert.Equal(2, outcome.Output.Split("caught:").Length - 1);
        Assert.Contains(cause, outcome.Output);
    }

    private static Child Probe(string behaviour) =>
        new(Repository.Built("Dovecote.MpiProbe"), behaviour) { Limit = TimeSpan.FromSeconds(30) };
}
