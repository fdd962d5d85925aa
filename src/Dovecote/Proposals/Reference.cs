namespace Dovecote;

/// <summary>What is known about a reference's total mass.</summary>
internal enum ReferenceKind
{
    /// <summary>Normalised, and can be drawn from.</summary>
    Exact,

    /// <summary>
    /// Proper, but known only through its density: it is explored by MCMC, and its mass may not be 1.
    /// </summary>
    DensityOnly,

    /// <summary>Flat and improper: the model is a bare density, and Dovecote must supply a reference.</summary>
    Absent,
}

/// <summary>A distribution r(z) on a model's space: its prior, or one that Dovecote fitted.</summary>
internal abstract class Reference : LogFunction
{
    public virtual ReferenceKind Kind => ReferenceKind.Exact;

    /// <summary>Whether the log density is 0 on the whole space, so that it need not be called.</summary>
    public virtual bool IsFlat => false;

    /// <summary>An exact draw when <see cref="Kind"/> is exact; otherwise a dispersed starting point.</summary>
    public abstract void Draw(RandomStream random, Span<double> z);
}
