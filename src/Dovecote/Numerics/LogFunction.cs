namespace Dovecote;

/// <summary>A log density at one point; -inf where the point is impossible.</summary>
public delegate double LogDensityFunction(ReadOnlySpan<double> x);

/// <summary>Returns the log density at one point and fills in its gradient.</summary>
public delegate double GradientFunction(ReadOnlySpan<double> x, Span<double> gradient);

/// <summary>Fills in one log density for each row of <paramref name="points"/>.</summary>
public delegate void BatchFunction(ReadOnlySpan<double> points, Span<double> values);

/// <summary>Fills in one log density and one row of gradient for each row of <paramref name="points"/>.</summary>
public delegate void BatchGradientFunction(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients);

/// <summary>A log-likelihood or log density, with its optional batched form and gradient.</summary>
public abstract class LogFunction
{
    /// <summary>Whether samplers should collect their pending points and call the batch methods.</summary>
    public virtual bool IsBatched => false;

    /// <summary>Whether <see cref="Differentiate"/> works.</summary>
    public virtual bool HasGradient => false;

    /// <summary>A function of one point, with its gradient if there is one.</summary>
    public static LogFunction From(LogDensityFunction value, GradientFunction? gradient = null) =>
        new Scalar(value ?? throw new ArgumentNullException(nameof(value)), gradient);

    /// <summary>A vectorised function, with its gradient if there is one.</summary>
    public static LogFunction FromBatch(BatchFunction values, BatchGradientFunction? gradients = null) =>
        new Batched(values ?? throw new ArgumentNullException(nameof(values)), gradients);

    /// <summary>The value at one point.</summary>
    public abstract double Evaluate(ReadOnlySpan<double> x);

    /// <summary>The value at one point, with the gradient filled in.</summary>
    public virtual double Differentiate(ReadOnlySpan<double> x, Span<double> gradient) =>
        throw new NotSupportedException("This function has no gradient.");

    /// <summary>The value at each row of <paramref name="points"/>; there is at least one.</summary>
    public virtual void EvaluateBatch(ReadOnlySpan<double> points, Span<double> values)
    {
        var width = points.Length / values.Length;
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = Evaluate(points.Slice(i * width, width));
        }
    }

    /// <summary>The value and gradient at each row of <paramref name="points"/>; there is at least one.</summary>
    public virtual void DifferentiateBatch(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients)
    {
        var width = points.Length / values.Length;
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = Differentiate(points.Slice(i * width, width), gradients.Slice(i * width, width));
        }
    }

    private sealed class Scalar(LogDensityFunction value, GradientFunction? withGradient) : LogFunction
    {
        public override bool HasGradient => withGradient is not null;

        public override double Evaluate(ReadOnlySpan<double> x) => value(x);

        public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient) =>
            withGradient?.Invoke(x, gradient) ?? base.Differentiate(x, gradient);
    }

    private sealed class Batched(BatchFunction batch, BatchGradientFunction? withGradients) : LogFunction
    {
        public override bool IsBatched => true;

        public override bool HasGradient => withGradients is not null;

        public override double Evaluate(ReadOnlySpan<double> x)
        {
            var value = double.NaN;
            batch(x, new(ref value));
            return value;
        }

        public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            var value = double.NaN;
            DifferentiateBatch(x, new(ref value), gradient);
            return value;
        }

        public override void EvaluateBatch(ReadOnlySpan<double> points, Span<double> values) => batch(points, values);

        public override void DifferentiateBatch(
            ReadOnlySpan<double> points, Span<double> values, Span<double> gradients) =>
            (withGradients ?? throw new NotSupportedException("This function has no gradient."))(points, values,
                gradients);
    }
}
