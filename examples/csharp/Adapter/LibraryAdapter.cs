using System.Runtime.InteropServices;
using Dovecote;
using Dovecote.Distributions;

namespace Adapter;

/// <summary>
/// An adapter for libraries with a C interface of their own (see line.c), written with Dovecote's public API alone.
/// </summary>
internal sealed unsafe class LibraryAdapter : LogFunction, IDisposable
{
    private readonly nint _library;

    /// <summary>Takes a count, the points, and room for values and any gradients. Returns null, or why not.</summary>
    private readonly delegate* unmanaged<int, double*, double*, double*, byte*> _evaluate;

    private LibraryAdapter(string path)
    {
        _library = NativeLibrary.TryLoad(path, out var library)
            ? library
            : throw new InvalidInputException($"{path} cannot be loaded.");
        _evaluate = (delegate* unmanaged<int, double*, double*, double*, byte*>)Export("evaluate");
    }

    public override bool IsBatched => true;

    public override bool HasGradient => true;

    /// <summary>The library's model. Disposing of it frees the library.</summary>
    public static Model Load(string path)
    {
        var adapter = new LibraryAdapter(path);
        var derive = (delegate* unmanaged<double*, double*, void>)adapter.Export("derive");
        return Model.From(adapter.List("priors").Select(Distribution.Parse), adapter, new()
        {
            Names = adapter.List("names"),
            DerivedNames = adapter.List("derived_names"),
            Derived = (parameters, derived) =>
            {
                fixed (double* input = parameters, output = derived)
                {
                    derive(input, output);
                }
            },
            ThreadSafe = false,
            Resource = adapter,
        });
    }

    public override double Evaluate(ReadOnlySpan<double> x) => Differentiate(x, gradient: default);

    public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var value = 0.0;
        DifferentiateBatch(x, new(ref value), gradient);
        return value;
    }

    public override void EvaluateBatch(ReadOnlySpan<double> points, Span<double> values) =>
        DifferentiateBatch(points, values, gradients: default);

    public override void DifferentiateBatch(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients)
    {
        fixed (double* x = points, output = values, slopes = gradients)
        {
            // Dovecote finds which point of a batch fails, and adds it to the message. An impossible point is -inf.
            if (Marshal.PtrToStringUTF8((nint)_evaluate(values.Length, x, output, slopes)) is { } failure)
            {
                throw new ModelFailureException(failure);
            }
        }
    }

    public void Dispose() => NativeLibrary.Free(_library);

    private nint Export(string name) => NativeLibrary.TryGetExport(_library, name, out var address)
        ? address
        : throw new InvalidInputException($"The library does not define '{name}'.");

    private string[] List(string name) => Marshal.PtrToStringUTF8(Export(name))!.Split(';');
}
