namespace Dovecote.Stan;

/// <summary>The least part of a parameter that is constrained by itself: a number, or such as one simplex.</summary>
/// <param name="Variable">The parameter.</param>
/// <param name="Kind">"real" for a number, and otherwise the constrained type.</param>
/// <param name="Items">Its scalars. All are elements, but for the zeros of a triangular matrix.</param>
/// <param name="Lower">A number's bound, or -inf.</param>
/// <param name="Upper">Likewise.</param>
internal sealed record Piece(string Variable, string Kind, Scalar[] Items, Scalar Lower, Scalar Upper)
{
    public const string Real = "real";

    public Scalar[] Elements => Array.FindAll(Items, item => !item.IsKnown);

    public bool IsFree => Kind == Real && double.IsInfinity(Lower.Value) && double.IsInfinity(Upper.Value);
}

/// <summary>A parameter as it is declared, with the data known.</summary>
internal sealed class Parameter
{
    /// <param name="graph">Makes its elements.</param>
    /// <param name="name">Its name.</param>
    /// <param name="type">Its type.</param>
    /// <param name="blank">A value of that type.</param>
    /// <param name="lower">Its lower bound, or -inf.</param>
    /// <param name="upper">Likewise.</param>
    public Parameter(Graph graph, string name, DeclaredType type, Value blank, Value lower, Value upper)
    {
        Name = name;
        if (blank.Shape is not { } shape)
        {
            // One element stands for all that a tuple holds.
            Value = blank with { Items = [graph.Element(Interval.Line)] };
            Pieces.Add(new(name, Scalar.Opaque, Value.Items, lower.Items[0], upper.Items[0]));
            return;
        }

        // A bound may also have the shape of one element of an array.
        var count = blank.Items.Length;
        Scalar[] Spread(Value bound) => bound.Shape is null ? bound.Spread(graph, count) : bound.Items;
        var (lowers, uppers) = (Spread(lower), Spread(upper));
        var size = type.IsPlain ? 1 : shape[type.ArrayRank..].Aggregate(1, (product, next) => product * next);
        for (var at = 0; at < count; at += size)
        {
            var (from, to) = (lowers[at % lowers.Length], uppers[at % uppers.Length]);
            var items = Enumerable.Range(0, size).Select(n => type.IsPlain
                ? graph.Element(new(from.Range.Low, to.Range.High))
                : ItemOf(graph, type.Element, n / shape[^1], n % shape[^1]));
            Pieces.Add(new(name, type.IsPlain ? Piece.Real : type.Element, [.. items], from, to));
        }

        Value = blank with { Items = [.. Pieces.SelectMany(piece => piece.Items)] };
    }

    public string Name { get; }

    public Value Value { get; }

    public List<Piece> Pieces { get; } = [];

    /// <summary>Stan's name for each item, such as theta.1.2.</summary>
    public IEnumerable<string> ItemNames => (Value.Shape ?? []).Aggregate(
        (IEnumerable<string>)[Name],
        (names, size) => names.SelectMany(_ => Enumerable.Range(1, size), (name, at) => Text.Of($"{name}.{at}")));

    private static Scalar ItemOf(Graph graph, string kind, int row, int column) =>
        kind.StartsWith("cholesky", StringComparison.Ordinal) && column > row ? graph[0] : graph.Element(kind switch
        {
            "simplex" or "row_stochastic_matrix" or "column_stochastic_matrix" => Interval.Unit,
            "positive_ordered" => Interval.Positive,
            "corr_matrix" or "cholesky_factor_corr" => row == column ? Interval.Unit : new(-1, 1),
            "cov_matrix" or "cholesky_factor_cov" => row == column ? Interval.Positive : Interval.Unknown,
            "unit_vector" => new(-1, 1),
            _ => Interval.Line,
        });
}
