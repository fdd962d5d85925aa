using System.Runtime.CompilerServices;

namespace Dovecote.Native;

/// <summary>A library's log-likelihood or log density, called through function pointers.</summary>
/// <remarks>Outputs start as NaN, so that a function which forgets to write them is a failure.</remarks>
internal sealed unsafe class NativeFunction(ModelSymbols symbols, NativeInstance instance) : LogFunction
{
    private readonly string _name = symbols.Main;
    private readonly string _gradientName = symbols.Main + "_gradient";
    private readonly string _batchName = symbols.Main + "_batch";

    private readonly delegate* unmanaged<nint, double*, double*, int> _value =
        (delegate* unmanaged<nint, double*, double*, int>)symbols[symbols.Main];

    private readonly delegate* unmanaged<nint, double*, double*, double*, int> _gradient =
        (delegate* unmanaged<nint, double*, double*, double*, int>)symbols[symbols.Main + "_gradient"];

    private readonly delegate* unmanaged<nint, int, double*, double*, int> _batch =
        (delegate* unmanaged<nint, int, double*, double*, int>)symbols[symbols.Main + "_batch"];

    public override bool IsBatched => _batch is not null;

    public override bool HasGradient => _gradient is not null;

    /// <remarks>Inlined into its caller's try block, the native call would go through a slower, general stub.</remarks>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public override double Evaluate(ReadOnlySpan<double> x)
    {
        var value = double.NaN;
        fixed (double* point = x)
        {
            instance.Check(_value(instance.Pointer, point, &value), _name);
        }

        return value;
    }

    public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        if (!HasGradient)
        {
            return base.Differentiate(x, gradient);
        }

        var value = double.NaN;
        gradient.Fill(double.NaN);
        fixed (double* point = x, slopes = gradient)
        {
            instance.Check(_gradient(instance.Pointer, point, &value, slopes), _gradientName);
        }

        return value;
    }

    public override void EvaluateBatch(ReadOnlySpan<double> points, Span<double> values)
    {
        if (!IsBatched)
        {
            base.EvaluateBatch(points, values);
            return;
        }

        values.Fill(double.NaN);
        fixed (double* rows = points, results = values)
        {
            instance.Check(_batch(instance.Pointer, values.Length, rows, results), _batchName);
        }
    }
}
