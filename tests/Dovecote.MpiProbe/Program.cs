// Library programs that treat MPI in awkward ways, for the MPI tests to launch.
using Dovecote;
using Dovecote.Mpi;

var host = args[0] == "host-initialises" ? MpiLibrary.Load(MpiLauncher.Detect()?.Family) : null;
if (host is not null)
{
    host.Initialise();
}

try
{
    using var mpi = MpiCommunicator.Start();
    if (args[0] == "throws-outside" && mpi.Rank == 1)
    {
        throw new IOException("no data on this node");
    }

    var calls = 0;
    var model = Model.FromTransform(1, null, u =>
        args[0] == "throws-inside" && mpi.Rank == 1 && ++calls > 200 ? ((string)null!).Length : -u[0]);
    ParallelTempering.Run(model, new() { Communicator = mpi, Rounds = 6 });
}
catch (Exception error) when (error is IOException or ModelFailureException)
{
    Console.WriteLine($"caught: {error.Message}");
    return 3;
}

if (host is not null)
{
    Console.WriteLine($"still usable: {host.Size(host.DuplicateWorld())}");
    host.Finalise();
}

return 0;
