// 50,000 heads in 100,000 flips of a coin whose bias is the product of two uniform parameters. log Z = -11.879.
using Dovecote;
using Dovecote.Distributions;

var model =
    Model.From([new Uniform(0, 1), new Uniform(0, 1)], x => LogLikelihood(x[0] * x[1]), new() { Names = ["p1", "p2"] });
var run = ParallelTempering.Run(model, new() { Rounds = 12 });
Console.WriteLine(run.MarginalLikelihood);

static double LogLikelihood(double p) => 69308.7357994094 + (50000 * Math.Log(p)) + (50000 * Math.Log(1 - p));
