namespace Dovecote;

/// <summary>
/// A replica whose log densities may come from a linear path that its worker declared, and not from asking.
/// </summary>
internal interface IDeclaresPath
{
    bool IsLinear { get; }

    /// <summary>The worker's own answer, against which the declaration can be checked.</summary>
    double AskLogDensity(double beta);
}
