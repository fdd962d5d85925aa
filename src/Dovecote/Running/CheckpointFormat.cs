using System.Text.RegularExpressions;

namespace Dovecote;

/// <summary>The bytes of a checkpoint, with the version of their layout.</summary>
internal sealed record StoredCheckpoint(int Version, byte[] State);

/// <summary>
/// A checkpoint is a list of named sections, so that a new stage adds one and disturbs no other. This is the one
/// place that knows of older layouts: each is migrated here, and the rest of the code sees only today's.
/// </summary>
internal static partial class CheckpointFormat
{
    /// <summary>
    /// Changes when an earlier release would misread a checkpoint. Version 3 has the layout of version 2, whose reader
    /// would pass over the engine's sections, and count their evaluations without having their work.
    /// </summary>
    public const int Version = 3;

    public const string Identity = "identity";

    /// <summary>The model's values at a few points, and the maths library.</summary>
    public const string Signature = "signature";

    /// <summary>The counts, times and warnings so far.</summary>
    public const string Totals = "totals";

    public const string Tables = "tables";

    public const string Sampler = "sampler";

    public static StoredCheckpoint Pack(IReadOnlyDictionary<string, byte[]> sections) =>
        new(Version, State.Pack(writer => writer.WriteNamed(sections)));

    public static Dictionary<string, byte[]> Unpack(StoredCheckpoint checkpoint) => checkpoint.Version switch
    {
        1 => FromVersion1(checkpoint.State),
        2 or Version => State.Unpack(checkpoint.State).ReadNamed(),
        _ => throw new InvalidInputException(
            Text.Of($"The checkpoint has format version {checkpoint.Version}, and this Dovecote reads up to ") +
            Text.Of($"version {Version}. Use the Dovecote that wrote it.")),
    };

    /// <summary>Version 1 has the same parts end to end, with no names, and its identity is a sentence.</summary>
    private static Dictionary<string, byte[]> FromVersion1(byte[] state)
    {
        var reader = State.Unpack(state);
        var identity = reader.ReadString();
        return new()
        {
            [Identity] = State.Pack(writer => RunIdentity.Write(writer, IdentityOfVersion1(identity))),
            [Signature] = Take(() => (reader.ReadArray<double>(), reader.ReadString())),
            [Totals] = Take(() => (reader.ReadArray<long>(), reader.ReadArray<double>(), reader.ReadStrings())),
            [Tables] = Take(reader.ReadNamed),
            [Sampler] = state[(int)reader.BaseStream.Position..],
        };

        byte[] Take(Func<object> read)
        {
            var start = (int)reader.BaseStream.Position;
            read();
            return state[start..(int)reader.BaseStream.Position];
        }
    }

    private static IEnumerable<(string Key, string Value)> IdentityOfVersion1(string sentence)
    {
        var match = SentenceOfVersion1().Match(sentence);
        InvalidInputException.ThrowUnless(match.Success, $"The checkpoint is of an unknown kind of run: {sentence}.");
        return match.Groups.Values.Skip(1).Where(group => group.Success).Select(group =>
            (group.Name.Replace('_', '-'), group.Name switch
            {
                "betas" => group.Value.Replace(' ', ','),
                "variational_family" or "on_nan" => group.Value.ToLowerInvariant(),
                "variational_only" or "all_chains" => "true",
                _ => group.Value,
            })).Concat(match.Groups["betas"].Success ? [("chains", "")] : []);
    }

    [GeneratedRegex(
        "^(?:(?<method>pt), (?:chains (?<chains>[^,]+)|betas (?<betas>[^,]+)), explorer (?<explorer>.*), " +
        "variational (?<variational_family>[A-Za-z]+)(?<variational_only> alone)?, " +
        "swap interval (?<swap_interval>[^,]+)(?<all_chains>, all chains kept)?" +
        "|(?<method>nested), (?<live>[^,]+) live points, batch (?<batch>[^,]+), (?<repeats>[^,]+) repeats, " +
        "precision (?<precision>[^,]+)" +
        "|(?<method>mcmc), chains (?<chains>[^,]+), warm-up (?<warmup>[^,]+), thin (?<thin>[^,]+), " +
        "explorer (?<explorer>.*)), seed (?<seed>[^,]+), on NaN (?<on_nan>[A-Za-z]+)$",
        RegexOptions.Singleline)]
    private static partial Regex SentenceOfVersion1();
}
