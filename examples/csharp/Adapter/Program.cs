// cc -shared -fPIC line.c -o line.so && dotnet run -- ./line.so
using Adapter;
using Dovecote;
using Dovecote.Explorers;

try
{
    using var model = LibraryAdapter.Load(args[0]);
    var run = ParallelTempering.Run(model, new() { Explorer = new Nuts() });
    Console.WriteLine(run.MarginalLikelihood);
    foreach (var (name, parameter) in run.Parameters)
    {
        Console.WriteLine(FormattableString.Invariant($"{name} {parameter.Mean:F3}"));
    }

    return 0;
}
catch (Exception error) when (error is ModelFailureException or InvalidInputException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
