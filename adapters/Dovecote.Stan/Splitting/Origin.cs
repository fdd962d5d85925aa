using System.Numerics;

namespace Dovecote.Stan;

/// <summary>What has happened on the way to a value.</summary>
[Flags]
internal enum Marks
{
    None = 0,

    /// <summary>A density was taken of something that no parameter affects.</summary>
    ScoresData = 1,

    /// <summary>A density was taken of parameters.</summary>
    ScoresParameters = 2,

    /// <summary>A density was taken of something made from both parameters and arrays of data.</summary>
    ScoresBlend = 4,

    /// <summary>Parameters were put beside other values in one container, as missing data are.</summary>
    Merged = 8,

    /// <summary>The size of a container was taken.</summary>
    Counted = 16,

    /// <summary>Parameters went through arithmetic or a function, and were not only copied.</summary>
    Computed = 32,

    Scores = ScoresData | ScoresParameters | ScoresBlend,
}

/// <summary>Where a value comes from. Each variable of the data and of the parameters has a bit.</summary>
/// <param name="Values">The variables whose values it is made of.</param>
/// <param name="Selectors">Those that only choose among values, as indexes and conditions do.</param>
/// <param name="Marks">What was done with them.</param>
/// <param name="Variates">The parameters of which a density was taken.</param>
internal readonly record struct Origin(
    BigInteger Values, BigInteger Selectors = default, Marks Marks = Marks.None, BigInteger Variates = default)
{
    public BigInteger Both => Values | Selectors;

    public Origin AsSelector => new(0, Both);

    public static Origin operator |(Origin first, Origin second) => new(
        first.Values | second.Values,
        first.Selectors | second.Selectors,
        first.Marks | second.Marks,
        first.Variates | second.Variates);

    public static Origin operator |(Origin origin, Marks marks) => origin with { Marks = origin.Marks | marks };

    public static Origin Of(IEnumerable<Origin> parts) => parts.Aggregate(default(Origin), (all, part) => all | part);

    public bool Has(Marks marks) => (Marks & marks) != 0;

    public bool IsMadeOf(BigInteger variables) => !(Values & variables).IsZero;

    public bool Involves(BigInteger variables) => !(Both & variables).IsZero;
}
