// Two runs in one MPI program, on any number of ranks:
//   dotnet build examples/csharp/Cluster && mpirun -n 4 artifacts/bin/Cluster/release/Cluster
using Dovecote;
using Dovecote.Distributions;
using Dovecote.Mpi;

foreach (var width in new[] { 1.0, 10.0 })
{
    using var mpi = MpiCommunicator.Start();
    var model = Model.From([new Normal(0, width)], x => new Normal(x[0], 0.1).LogDensity(2));
    var run = ParallelTempering.Run(model, new() { Communicator = mpi, Rounds = 8 });
    if (mpi.Rank == 0)
    {
        Console.WriteLine($"prior width {width}: log Z = {run.Evidence}, digest {run.Digest}");
    }
}
