using System.CommandLine;
using Dovecote;
using Dovecote.Cli;

Rehearsal.Start(args.FirstOrDefault());
var root = new Command(
    "dovecote", "Samples hard distributions and computes their evidence, for models in any language.")
{
    new System.CommandLine.Help.HelpOption(),
    new VersionOption(),
};
foreach (var method in MethodCatalogue.All)
{
    root.Add(RunCommand.Create(method));
}

root.Add(ResumeCommand.Create());
root.Add(CheckCommand.Create());
root.Add(CompileCommand.Create());
root.Add(ReportCommand.Create());
root.Add(CompareCommand.Create());
root.Add(SubmitCommand.Create());
root.Add(DoctorCommand.Create());
return ExitCode.Of(() => CommandLine.Invoke(root, args));
