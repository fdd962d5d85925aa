namespace Dovecote;

/// <summary>What a NaN from the model means.</summary>
public enum NaNPolicy
{
    /// <summary>The run stops and names the point.</summary>
    Fail,

    /// <summary>The point is impossible; the result says how many there were.</summary>
    Reject,
}
