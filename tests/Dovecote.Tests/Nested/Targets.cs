using static Dovecote.Tests.Tempering.Problems;

namespace Dovecote.Tests.Nested;

/// <summary>One small target of each kind that nested sampling treats differently.</summary>
internal static class Targets
{
    public static NestedOptions Small => new() { LivePoints = 100 };

    public static Model Himmelblau => Model.FromTransform(
        2,
        (u, x) => (x[0], x[1]) = ((10 * u[0]) - 5, (10 * u[1]) - 5),
        x => -Math.Pow((x[0] * x[0]) + x[1] - 11, 2) - Math.Pow(x[0] + (x[1] * x[1]) - 7, 2) - Math.Log(0.40710694));

    /// <summary>Its evidence is 1.</summary>
    public static Model Peak(int dimension, double sd) =>
        Model.FromTransform(dimension, null, u => LogNormals(u, 0.5, sd));

    public static Target Named(string name, bool batched = false)
    {
        LogFunction Of(LogDensityFunction function) => batched ? Batched(2, function) : LogFunction.From(function);

        return name switch
        {
            "cube" => Model.FromTransform(2, null, Of(u => LogNormals(u, 0.5, 0.05))),
            "holes" =>
                Model.FromTransform(2, null, Of(u => u[0] < 0.7 ? double.NegativeInfinity : Math.Floor(4 * u[1]))),
            "density" => Model.FromDensity(2, Of(x => LogNormals(x, 3, 2))),
            "prior density" => Model.FromPrior(2, Of(x => LogNormals(x, 0, 1)), null, Of(x => LogNormals(x, 1, 0.5))),
            _ => ReplicaSource.From((_, _) => new Spins()),
        };
    }
}
