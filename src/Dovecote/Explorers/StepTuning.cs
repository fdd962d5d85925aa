namespace Dovecote.Explorers;

/// <summary>Names the parts of an <see cref="AdaptiveKernel"/>'s tuning vector.</summary>
internal readonly struct StepTuning(ArraySegment<double> values, int dimension)
{
    private const int Scalars = 3;

    public ref double StepSize => ref values.AsSpan()[0];

    /// <summary>The size of the latest history; 0 before the first.</summary>
    public ref double StatesSeen => ref values.AsSpan()[1];

    /// <summary>Whether steps follow <see cref="Factor"/> and not <see cref="Scales"/>.</summary>
    public bool IsDense
    {
        get => values[2] != 0;
        set => values.AsSpan()[2] = value ? 1 : 0;
    }

    public ArraySegment<double> Scales => values.Slice(Scalars, dimension);

    /// <summary>
    /// A Cholesky factor of the covariance: zeros while no correlation is known, and empty if none is sought.
    /// </summary>
    public ArraySegment<double> Factor => values.Slice(Scalars + dimension);

    public bool HasFactor => Factor.Count > 0 && Factor[0] != 0;

    public Preconditioner Diagonal => new(Scales, dense: false);

    public Preconditioner Dense => new(Factor, dense: true);

    public Preconditioner Preconditioner => IsDense ? Dense : Diagonal;

    public static int Length(int dimension, bool dense) => Scalars + dimension + (dense ? dimension * dimension : 0);
}
