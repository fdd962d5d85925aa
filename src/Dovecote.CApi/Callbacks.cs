namespace Dovecote.CApi;

/// <summary>A dovecote_map_fn. Outputs start as NaN, so that one that is never written is noticed.</summary>
internal sealed unsafe class CallbackMap(
    delegate* unmanaged<void*, int, double*, double*, int> function,
    void* user,
    bool isBatched,
    string name) : Parametrisation
{
    public override bool IsBatched => isBatched;

    public override void Map(ReadOnlySpan<double> z, Span<double> x) => Call(1, z, x);

    public override void MapBatch(ReadOnlySpan<double> z, Span<double> x, int count)
    {
        if (isBatched)
        {
            Call(count, z, x);
        }
        else
        {
            base.MapBatch(z, x, count);
        }
    }

    private void Call(int count, ReadOnlySpan<double> z, Span<double> x)
    {
        x.Fill(double.NaN);
        fixed (double* input = z, output = x)
        {
            Boundary.Check(function(user, count, input, output), name);
        }
    }
}

/// <summary>A log density in C, with its dovecote_gradient_fn if there is one.</summary>
internal sealed unsafe class CallbackFunction(
    CallbackMap density,
    delegate* unmanaged<void*, int, double*, double*, double*, int> withGradient,
    void* user,
    string name) : LogFunction
{
    public override bool IsBatched => density.IsBatched;

    public override bool HasGradient => withGradient != null;

    public override double Evaluate(ReadOnlySpan<double> x)
    {
        var value = 0.0;
        density.Map(x, new(ref value));
        return value;
    }

    public override void EvaluateBatch(ReadOnlySpan<double> points, Span<double> values) =>
        density.MapBatch(points, values, values.Length);

    public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var value = 0.0;
        Call(x, new(ref value), gradient);
        return value;
    }

    public override void DifferentiateBatch(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients)
    {
        if (IsBatched)
        {
            Call(points, values, gradients);
        }
        else
        {
            base.DifferentiateBatch(points, values, gradients);
        }
    }

    private void Call(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients)
    {
        values.Fill(double.NaN);
        gradients.Clear();
        fixed (double* x = points, output = values, slopes = gradients)
        {
            Boundary.Check(withGradient(user, values.Length, x, output, slopes), name);
        }
    }
}
