// Samples a C# model into a run folder, or goes on with the run that is there. log Z = log B(3, 9).
using Dovecote;
using Dovecote.Distributions;
using Dovecote.Runs;

using var folder = Directory.Exists(args[0]) ? RunFolder.Resume(args[0]) : RunFolder.Create(args[0]);
var model = Model.From([new Uniform(0, 1)], x => (2 * Math.Log(x[0])) + (8 * Math.Log(1 - x[0])));
ParallelTempering.Run(model, new() { Rounds = 15, Store = folder });
