namespace Dovecote;

/// <summary>Sizes far above real use, refused at once so that a typing slip does not exhaust the machine.</summary>
internal static class Limits
{
    public const int Dimension = 100_000;
    public const int Columns = 1_000_000;
    public const int Chains = 100_000;
    public const int Rounds = 40;
    public const int Threads = 4096;
    public const int LivePoints = 10_000_000;
    public const int StepsBetweenRecords = 1_000_000;

    /// <summary>Draws from the reference that may all be impossible before the run gives up.</summary>
    public const int StartingAttempts = 100_000;

    public static void Require(string what, long value, long least, long most) =>
        InvalidInputException.ThrowUnless(
            value >= least && value <= most, Text.Of($"{what} must be between {least} and {most}, but is {value}."));
}
