using Dovecote;
using Dovecote.Benchmarks;

try
{
    return args switch
    {
        ["evidence", .. var rest] => EvidenceBenchmark.Run(rest),
        _ => throw new InvalidInputException($"Usage: {EvidenceBenchmark.Usage}"),
    };
}
catch (InvalidInputException error)
{
    Console.Error.WriteLine(error.Message);
    return 2;
}
