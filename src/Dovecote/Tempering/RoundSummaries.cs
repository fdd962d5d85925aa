namespace Dovecote;

/// <summary>Finished rounds in a checkpoint.</summary>
internal static class RoundSummaries
{
    public static void Save(BinaryWriter writer, List<RoundSummary> rounds)
    {
        writer.Write(rounds.Count);
        foreach (var round in rounds)
        {
            writer.Write(round.RoundTrips);
            writer.Write(round.Evaluations);
            writer.Write(round.Seconds);
            writer.Write(round.Legs.Count);
            foreach (var leg in round.Legs)
            {
                writer.Write(leg.IsVariational);
                writer.WriteArray<double>([.. leg.Betas]);
                writer.WriteArray<double>([.. leg.SwapAcceptance]);
                writer.WriteArray<double>([.. leg.LocalBarrier]);
                writer.Write(leg.Restarts);
                writer.WriteArray<double>(leg.Evidence is { } evidence ? [evidence.LogZ, evidence.Error] : []);
            }
        }
    }

    public static IEnumerable<RoundSummary> Load(BinaryReader reader) =>
        Enumerable.Range(1, reader.ReadInt32()).Select(number => new RoundSummary
        {
            Number = number,
            RoundTrips = reader.ReadInt64(),
            Evaluations = reader.ReadInt64(),
            Seconds = reader.ReadDouble(),
            Legs = [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => LoadLeg(reader))],
        });

    private static LegSummary LoadLeg(BinaryReader reader) => new()
    {
        IsVariational = reader.ReadBoolean(),
        Betas = reader.ReadArray<double>(),
        SwapAcceptance = reader.ReadArray<double>(),
        LocalBarrier = reader.ReadArray<double>(),
        Restarts = reader.ReadInt64(),
        Evidence = reader.ReadArray<double>() is [var logZ, var error] ? new(logZ, error) : null,
    };
}
