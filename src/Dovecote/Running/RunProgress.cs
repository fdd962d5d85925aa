namespace Dovecote;

/// <summary>How far a run has come.</summary>
public sealed class RunProgress
{
    internal RunProgress()
    {
    }

    /// <summary>What the run is doing, in a few words.</summary>
    public string Stage { get; internal init; } = "";

    /// <summary>The estimated share of the work that is done, from 0 to 1.</summary>
    public double Fraction { get; internal init; }

    /// <summary>The estimated time left, once it can be told.</summary>
    public TimeSpan? Remaining { get; internal init; }

    /// <summary>The tempering round that has just ended, if one has.</summary>
    public RoundSummary? Round { get; internal init; }

    /// <summary>A warning that should not wait for the result, which repeats it.</summary>
    public string? Warning { get; internal init; }
}
