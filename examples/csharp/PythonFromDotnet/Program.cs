// From the root of the checkout:  dotnet run --project examples/csharp/PythonFromDotnet
using Dovecote;
using Dovecote.Python;

using var model = PythonModel.Load("examples/python/coin.py");
var run = ParallelTempering.Run(model);
Console.WriteLine(run.MarginalLikelihood);
