using System.Runtime.InteropServices;
using Dovecote.Native;

namespace Dovecote.Stan;

/// <summary>Which blocks of a program give values to a draw.</summary>
internal enum Blocks
{
    Parameters,
    AndTransformed,
    AndGenerated,
}

/// <summary>
/// A Stan program with its data. Points y are unconstrained, and points x are as the program declares them.
/// </summary>
internal sealed unsafe class StanInstance : SafeHandle
{
    private const int ValuesShown = 50;

    /// <summary>Beyond this, or its inverse, a square overflows or underflows.</summary>
    private const double Extreme = 1e150;

    private readonly Covariance[] _covariances;
    private Losses? _usual;

    public StanInstance(StanLibrary library, string? dataJson, long seed)
        : base(0, ownsHandle: true)
    {
        Library = library;
        HasNonFiniteData = StanJson.HasNonFinite(dataJson);
        InvalidInputException.ThrowUnless(
            dataJson is null || dataJson.AsSpan().TrimStart() is ['{', ..],
            "A Stan model's data must be the text of a JSON object, such as File.ReadAllText(\"data.json\").");
        nint message = 0;
        fixed (byte* json = CString.From(dataJson ?? "{}"))
        {
            SetHandle(library.Construct(json, (uint)(seed ^ (seed >> 32)), &message));
        }

        if (IsInvalid)
        {
            throw new InvalidInputException(
                $"The data does not fit {library.Name}: {library.TakeError(-1, message).AboutData(dataJson)}");
        }

        Dimension = library.UnconstrainedCount(handle);
        ParameterNames = CString.Split(library.Names(handle, 0, 0), ',');
        ColumnNames = CString.Split(library.Names(handle, 1, 1), ',');
        CoordinateNames = library.UnconstrainedNames is null
            ? ParameterNames
            : CString.Split(library.UnconstrainedNames(handle), ',');
        _covariances = [.. Covariance.Among(ParameterNames, CoordinateNames)];
        IsThreadSafe =
            Marshal.PtrToStringUTF8(library.Info(handle))!.Contains("STAN_THREADS=true", StringComparison.Ordinal);
    }

    public override bool IsInvalid => handle == 0;

    public StanLibrary Library { get; }

    /// <summary>The length of y.</summary>
    public int Dimension { get; }

    /// <summary>One for each value of x.</summary>
    public string[] ParameterNames { get; }

    /// <summary>The parameters, transformed parameters and generated quantities.</summary>
    public string[] ColumnNames { get; }

    /// <summary>One for each value of y.</summary>
    public string[] CoordinateNames { get; }

    public bool IsThreadSafe { get; }

    public bool HasNonFiniteData { get; }

    private nint Pointer
    {
        get
        {
            ObjectDisposedException.ThrowIf(IsClosed, typeof(Model));
            return handle;
        }
    }

    /// <summary>The variable that an element's name belongs to: theta for theta.1.</summary>
    public static string VariableOf(string element) => element.Split('.', ':')[0];

    /// <summary>The log density with all its constants, and its gradient unless that span is empty.</summary>
    /// <remarks>A rejection is -inf, and any other error is thrown.</remarks>
    public double LogDensity(ReadOnlySpan<double> y, bool jacobian, Span<double> gradient = default) =>
        TryLogDensity(y, jacobian, gradient, out var value) switch
        {
            null => value < double.PositiveInfinity || IsRepresentable(y) ? value : double.NegativeInfinity,
            { IsRejection: true } => double.NegativeInfinity,
            var error => throw Failure(y, error),
        };

    public StanError? TryLogDensity(ReadOnlySpan<double> y, bool jacobian, Span<double> gradient, out double value)
    {
        const byte KeepConstants = 0;
        foreach (var matrix in _covariances)
        {
            if (matrix.IsSingularAt(y))
            {
                value = double.NegativeInfinity;
                return null;
            }
        }

        nint message = 0;
        fixed (double* point = y, slopes = gradient, result = &value)
        {
            var status = gradient.IsEmpty
                ? Library.LogDensity(Pointer, KeepConstants, Flag(jacobian), point, result, &message)
                : Library.Gradient(Pointer, KeepConstants, Flag(jacobian), point, result, slopes, &message);
            return ErrorOf(status, message);
        }
    }

    /// <summary>
    /// Writes the values of the blocks, and leaves any further elements of <paramref name="values"/> alone.
    /// </summary>
    public StanError? TryConstrain(
        ReadOnlySpan<double> y, Span<double> values, Blocks blocks = Blocks.Parameters, uint seed = 0)
    {
        nint message = 0;
        var generated = blocks == Blocks.AndGenerated;
        var random = generated ? Library.ConstructRandom(seed, null) : 0;
        fixed (double* point = y, results = values)
        {
            var status = Library.Constrain(
                Pointer, Flag(blocks != Blocks.Parameters), Flag(generated), point, results, random, &message);
            Library.DestructRandom(random);
            return ErrorOf(status, message);
        }
    }

    public StanError? TryUnconstrain(ReadOnlySpan<double> x, Span<double> y)
    {
        nint message = 0;
        fixed (double* values = x, point = y)
        {
            return ErrorOf(Library.Unconstrain(Pointer, values, point, &message), message);
        }
    }

    /// <summary>Stan's message, and the point under the program's own names.</summary>
    public ModelFailureException Failure(ReadOnlySpan<double> y, StanError error)
    {
        var x = new double[ParameterNames.Length];
        var values = ParameterNames.Zip(x, (name, value) => Text.Of($"{name} = {value:R}")).Take(ValuesShown);
        return new(
            TryConstrain(y, x) is null
                ? $"{error.Message}\nThe parameters were {string.Join(", ", values)}."
                : error.Message);
    }

    /// <summary>
    /// False so far out that a parameter has rounded onto its bound, or overflowed, or that a matrix has lost its rank.
    /// A NaN or +inf there, such as that of beta(0.5, 0.5) at 1, is no fault of the program.
    /// </summary>
    public bool IsRepresentable(ReadOnlySpan<double> y)
    {
        // A triangular matrix has zeros everywhere, and a unit vector never gives its coordinates back.
        _usual ??= RoundTrip(Probes.Within(1, 1, Dimension).First());
        return RoundTrip(y) is var (zeros, lost) && !(zeros > _usual?.Zeros + y.Count(0) || lost > _usual?.Lost);
    }

    protected override bool ReleaseHandle()
    {
        Library.Destruct(handle);
        return true;
    }

    private static byte Flag(bool value) => value ? (byte)1 : (byte)0;

    /// <summary>
    /// How many values of x are zero, and how many of y do not come back from x to a few digits. Null if either has
    /// gone out of range.
    /// </summary>
    private Losses? RoundTrip(ReadOnlySpan<double> y)
    {
        double[] x = new double[ParameterNames.Length], back = new double[Dimension];
        return TryConstrain(y, x) is null
            && x.All(value => Math.Abs(value) < Extreme && (value == 0 || Math.Abs(value) > 1 / Extreme))
            && TryUnconstrain(x, back) is null && back.All(double.IsFinite)
                ? new(x.Count(0.0), back.Zip(y.ToArray()).Count(
                    pair => !Preflight.Agree(pair.First, pair.Second, 1e-4)))
                : null;
    }

    private StanError? ErrorOf(int status, nint message)
    {
        GC.KeepAlive(this);
        return status == 0 ? null : Library.TakeError(status, message);
    }

    private sealed record Losses(int Zeros, int Lost);
}
