namespace Dovecote;

/// <summary>Why an estimate of log Z cannot be trusted.</summary>
internal enum Doubt
{
    None,

    /// <summary>The proposal is still on its way from the prior, so there is no estimate.</summary>
    NotReached,

    FewEffective,

    HeavyTail,

    /// <summary>The log-likelihood has had only one value, and that a very low one.</summary>
    Penalty,

    TooManyPeaks,

    /// <summary>Heavy peaks may well be among those not found, as the search has yet to show otherwise.</summary>
    Unsettled,

    /// <summary>Another method has found mass that the proposal does not reach.</summary>
    Unreached,

    /// <summary>A prior that is known only by its density could not be integrated.</summary>
    PriorMass,

    /// <summary>The posterior lies beyond the end of the prior's quantiles.</summary>
    Overrun,
}
