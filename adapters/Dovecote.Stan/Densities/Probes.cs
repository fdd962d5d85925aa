namespace Dovecote.Stan;

/// <summary>Fixed unconstrained points at which a model is examined as it is loaded.</summary>
internal static class Probes
{
    /// <summary>Points uniform within a radius of the origin. Stan starts its own chains within 2.</summary>
    public static IEnumerable<double[]> Within(double radius, int count, int dimension)
    {
        var random = new RandomStream(0);
        for (var i = 0; i < count; i++)
        {
            yield return [.. Enumerable.Range(0, dimension).Select(_ => radius * ((2 * random.NextOpen()) - 1))];
        }
    }

    /// <summary>Whether two results differ by no more than rounding.</summary>
    public static bool Agree(double a, double b, double scale) => a == b || Math.Abs(a - b) <= 1e-12 * scale;
}
