namespace Dovecote.Stan;

/// <summary>A value of any of Stan's types.</summary>
/// <param name="Items">Its scalars, with the last index changing fastest.</param>
/// <param name="Shape">The sizes of the array and then of its elements. If it is null, one item stands for all.</param>
internal sealed record Value(Scalar[] Items, int[]? Shape)
{
    /// <summary>How many of the sizes are an array's. With no shape, it is 1 if the value may be an array.</summary>
    public int ArrayRank { get; init; }

    public bool IsRow { get; init; }

    public bool IsInteger { get; init; }

    public bool IsScalar => Shape is [];

    public bool IsMatrix => ArrayRank == 0 && Shape is [_, _];

    /// <summary>Null unless it is one known whole number.</summary>
    public int? Integer => IsScalar && double.IsInteger(Items[0].Value) ? (int)Items[0].Value : null;

    public Value Transposed => IsMatrix
        ? new(
            [.. Enumerable.Range(0, Items.Length).Select(n => Items[(n % Shape![0] * Shape[1]) + (n / Shape[0])])],
            [Shape![1], Shape[0]])
        : this with { IsRow = !IsRow };

    public static Value Of(Scalar scalar, bool isInteger = false) => new([scalar], []) { IsInteger = isInteger };

    public static Value Vector(Scalar[] items) => new(items, [items.Length]);

    /// <summary>Some function of other values, whose shape is not known either.</summary>
    public static Value Opaque(Graph graph, params IEnumerable<Value> operands) =>
        new([graph.Opaque(operands.SelectMany(operand => operand.Items))], null) { ArrayRank = 1 };

    /// <summary>Its items as a count of them, as in a vectorised call.</summary>
    public Scalar[] Spread(Graph graph, int count)
    {
        NotFollowedException.ThrowUnless(Shape is null or [] || Items.Length == count);
        graph.Work += count;

        // What is not followed may differ from item to item.
        return Shape is null ? [.. Enumerable.Range(0, count).Select(_ => graph.Opaque(Items))]
            : IsScalar ? [.. Enumerable.Repeat(Items[0], count)]
            : [.. Items];
    }

    /// <summary>The part at some indexes, and where its items are.</summary>
    /// <param name="indexes">Positions from 1, with whether they are a single one, which drops its dimension.</param>
    public (Value Part, int[] Places) At(params IReadOnlyList<(int[] Positions, bool IsSingle)> indexes)
    {
        NotFollowedException.ThrowUnless(Shape is not null && indexes.Count <= Shape.Length);
        int[] places = [0];
        List<int> shape = [];
        var (arrayRank, isRow) = (0, IsRow);
        foreach (var (axis, size) in Shape.Index())
        {
            var (positions, isSingle) = axis < indexes.Count ? indexes[axis] : ([.. Enumerable.Range(1, size)], false);
            NotFollowedException.ThrowUnless(Array.TrueForAll(positions, at => at >= 1 && at <= size));
            places = [.. places.SelectMany(_ => positions, (place, at) => (place * size) + at - 1)];
            shape.AddRange(isSingle ? [] : [positions.Length]);
            arrayRank += !isSingle && axis < ArrayRank ? 1 : 0;
            isRow |= isSingle && axis == ArrayRank && Shape.Length == ArrayRank + 2;
        }

        var part = new Value(Array.ConvertAll(places, place => Items[place]), [.. shape]);
        return (part with { ArrayRank = arrayRank, IsRow = isRow, IsInteger = IsInteger }, places);
    }

    public Value At(int position) => At(([position], true)).Part;

    public Value Slice(int from, int count) => At(([.. Enumerable.Range(from, count)], false)).Part;
}
