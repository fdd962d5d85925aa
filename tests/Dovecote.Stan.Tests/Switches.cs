namespace Dovecote.Stan.Tests;

/// <summary>What Programs/switches.stan does.</summary>
public enum Behaviour
{
    Flat,
    Tilde,
    Target,
    ReduceSum,
    RejectAboveQuarter,
    BadIndexNearOne,
    RejectAlways,
    NaNNearOne,
    InfiniteAtBounds,
    Print,
    RejectInGeneratedQuantities,
}

/// <summary>The data of Programs/switches.stan.</summary>
internal sealed record Switches(Behaviour Behaviour = Behaviour.Flat, double Low = 0, double High = 1)
{
    public static string Path => Programs.ForTests("switches");

    public int Nested { get; init; }

    public int Simplexes { get; init; }

    public double[] Uniforms { get; init; } = [];

    public string Json =>
        Text.Of($$"""{"behaviour": {{(int)Behaviour}}, "low": {{Number(Low)}}, "high": {{Number(High)}}, "nested": {{Nested}}, """) +
        Text.Of($$""" "simplexes": {{Simplexes}}, "n": {{Uniforms.Length}}, "u": [{{string.Join(',', Uniforms.Select(Number))}}]}""");

    public static Switches Unbounded(Behaviour behaviour) =>
        new(behaviour, double.NegativeInfinity, double.PositiveInfinity);

    public Model Load(StanOptions? options = null) => StanModel.Load(Path, (options ?? new()) with { DataJson = Json });

    private static string Number(double value) =>
        double.IsFinite(value) ? Text.Of($"{value:R}") : Text.Of($"\"{value}\"");
}
