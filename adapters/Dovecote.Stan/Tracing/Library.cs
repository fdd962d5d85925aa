namespace Dovecote.Stan;

/// <summary>The operators and functions that priors are mostly written with. Any other gives an opaque value.</summary>
internal sealed class Library(Graph graph)
{
    /// <summary>A product of matrices that takes more multiplications than this is opaque.</summary>
    private const long MaxProducts = 300_000;

    public Value Operate(string sign, params Value[] operands) => (sign, operands) switch
    {
        ("'", [var only]) => only.Transposed,
        ("+", [var only]) => only,
        ("-", [var only]) => Each("*", Number(-1, isInteger: true), only),
        ("!", [var only]) => Operate("==", only, Number(0)),
        _ when Array.Exists(operands, operand => operand.Shape is null) =>
            Value.Opaque(graph, operands) with { ArrayRank = sign is "+" or "-" or "*" or "/" ? 0 : 1 },
        ("-", [var left, var right]) => Each("+", left, Operate("-", right)),
        ("*", [{ IsScalar: false } left, { IsScalar: false } right]) => Product(left, right),
        ("/", [{ IsInteger: true }, { IsInteger: true }]) => Each("%/%", operands),
        ("/", [_, { IsScalar: false }]) or ("\\", _) => Value.Opaque(graph, operands) with { ArrayRank = 0 },
        ("^" or ".^", _) => Each("pow", operands),
        ("+" or "*" or "/" or ".*" or "./" or "%" or "%/%", _) => Each(sign.TrimStart('.'), operands),
        _ => Each(sign, operands) with { IsInteger = true },
    };

    public Value Call(string name, Value[] operands) =>
        (Array.Exists(operands, operand => operand.Shape is null) ? null
            : Operation.Named(name)?.Arity == operands.Length ? Each(name, operands)
            : Arrangement(name, operands) ?? Arithmetic(name, operands))
        ?? Value.Opaque(graph, operands);

    /// <summary>An array in braces, or a row or a matrix in brackets.</summary>
    public Value List(string bracket, Value[] parts) =>
        bracket == "(" || parts is [] || Array.Exists(parts, part => part.Shape is null)
            ? Value.Opaque(graph, parts)
            : new([.. parts.SelectMany(part => part.Items)], [parts.Length, .. parts[0].Shape!])
            {
                ArrayRank = bracket == "{" ? parts[0].ArrayRank + 1 : 0,
                IsRow = bracket == "{" ? parts[0].IsRow : parts[0].IsScalar,
                IsInteger = bracket == "{" && Array.TrueForAll(parts, part => part.IsInteger),
            };

    public Value Number(double value, bool isInteger = false) => Value.Of(graph[value], isInteger);

    private Value Each(string name, params Value[] operands)
    {
        var widest = operands.MaxBy(operand => operand.Shape?.Length ?? int.MaxValue)!;
        if (widest.Shape is null)
        {
            return Value.Opaque(graph, operands);
        }

        var columns = Array.ConvertAll(operands, operand => operand.Spread(graph, widest.Items.Length));
        return widest with
        {
            Items = [.. widest.Items.Select((_, n) => graph.Apply(name, Array.ConvertAll(columns, items => items[n])))],
            IsInteger = name is "+" or "*" or "%" or "%/%" or "abs" && Array.TrueForAll(operands, one => one.IsInteger),
        };
    }

    private Value Product(Value left, Value right)
    {
        var (rows, inner) = left.IsMatrix ? (left.Shape![0], left.Shape[1])
            : left.IsRow ? (1, left.Items.Length) : (left.Items.Length, 1);
        var columns = right.IsMatrix ? right.Shape![1] : right.IsRow ? right.Items.Length : 1;
        bool hasRows = left.IsMatrix || !left.IsRow, hasColumns = right.IsMatrix || right.IsRow;
        NotFollowedException.ThrowUnless(right.Items.Length == inner * columns);
        if ((long)rows * inner * columns > MaxProducts)
        {
            return Value.Opaque(graph, left, right) with { ArrayRank = 0 };
        }

        var items =
            from i in Enumerable.Range(0, rows)
            from j in Enumerable.Range(0, columns)
            select graph.Sum(Enumerable.Range(0, inner).Select(
                k => graph.Apply("*", left.Items[(i * inner) + k], right.Items[(k * columns) + j])));
        return new([.. items], [.. hasRows ? [rows] : (int[])[], .. hasColumns ? [columns] : (int[])[]])
        {
            IsRow = !hasRows && hasColumns,
        };
    }

    private static Value Matrix(int rows, int columns, Func<int, int, Scalar> item) => new(
        [.. Enumerable.Range(0, checked(rows * columns)).Select(n => item(n / columns, n % columns))], [rows, columns]);

    /// <summary>The functions that only count, pick or repeat items.</summary>
    private Value? Arrangement(string name, Value[] operands) => (name, operands) switch
    {
        ("size", [{ ArrayRank: > 0 } x]) => Number(x.Shape![0], isInteger: true),
        ("size" or "num_elements", [var x]) => Number(x.Items.Length, isInteger: true),
        ("rows" or "cols", [{ IsMatrix: true } x]) => Number(x.Shape![name == "rows" ? 0 : 1], isInteger: true),
        ("rows" or "cols", [var x]) => Number(x.IsRow == (name == "cols") ? x.Items.Length : 1, isInteger: true),
        ("transpose", [var x]) => x.Transposed,
        ("to_vector", [var x]) => Value.Vector((x.IsMatrix ? x.Transposed : x).Items),
        ("to_row_vector" or "rep_row_vector" or "zeros_row_vector", _) =>
            Arrangement(name.Replace("_row", "", StringComparison.Ordinal), operands)?.Transposed,
        ("to_array_1d", [var x]) => Arrangement("to_vector", operands)! with { ArrayRank = 1, IsInteger = x.IsInteger },
        ("rep_vector", [var x, { Integer: { } count }]) => Value.Vector(x.Spread(graph, count)),
        ("zeros_vector" or "ones_vector", [var count]) =>
            Arrangement("rep_vector", [Number(name == "zeros_vector" ? 0 : 1), count]),
        ("rep_array", [var x, { Integer: > 0 and var count }]) => List("{", [.. Enumerable.Repeat(x, count)]),
        ("identity_matrix", [{ Integer: { } size }]) => Matrix(size, size, (i, j) => graph[i == j ? 1 : 0]),
        ("diag_matrix", [{ Items: var x }]) => Matrix(x.Length, x.Length, (i, j) => i == j ? x[i] : graph[0]),
        ("head", [var x, { Integer: { } count }]) => x.Slice(1, count),
        ("tail", [var x, { Integer: { } count }]) => x.Slice(x.Shape![0] - count + 1, count),
        ("segment", [var x, { Integer: { } from }, { Integer: { } count }]) => x.Slice(from, count),
        ("row", [var x, { Integer: { } at }]) => x.At(at),
        ("col", [var x, { Integer: { } at }]) => x.Transposed.At(at).Transposed,
        ("append_row", _) when Array.TrueForAll(operands, x => x.IsScalar || !(x.IsMatrix || x.IsRow)) =>
            Value.Vector([.. operands.SelectMany(x => x.Items)]),
        _ => null,
    };

    private Value? Arithmetic(string name, Value[] operands) => (name, operands) switch
    {
        ("pi", []) => Number(Math.PI),
        ("log2", []) => Number(Math.Log(2)),
        ("sqrt2", []) => Number(Math.Sqrt(2)),
        ("positive_infinity", []) => Number(double.PositiveInfinity),
        ("negative_infinity", []) => Number(double.NegativeInfinity),
        ("fabs", _) => Each("abs", operands),
        ("sum", [var x]) => Value.Of(graph.Sum(x.Items), x.IsInteger),
        ("mean", [var x]) => Each("/", Call("sum", [x]), Number(x.Items.Length)),
        ("variance", [var x]) =>
            Each("/", Call("dot_self", [Operate("-", x, Call("mean", [x]))]), Number(x.Items.Length - 1)),
        ("sd", [var x]) => Each("sqrt", Call("variance", [x])),
        ("min" or "max", _) when operands[0].Items is [_, ..] => Value.Of(
            operands.SelectMany(x => x.Items).Aggregate((best, next) => graph.Apply($"f{name}", best, next)),
            Array.TrueForAll(operands, x => x.IsInteger)),
        ("dot_self", [var x]) => Call("sum", [Each("square", x)]),
        ("dot_product", _) => Call("sum", [Each("*", operands)]),
        ("diag_pre_multiply", [var d, { Shape: [var rows, var columns] } x]) when d.Items.Length == rows =>
            Matrix(rows, columns, (i, j) => graph.Apply("*", d.Items[i], x.Items[(i * columns) + j])),
        ("quad_form_diag", [{ Shape: [var size, _] } x, var d]) when d.Items.Length == size => Matrix(
            size, size, (i, j) => graph.Apply("*", graph.Apply("*", d.Items[i], d.Items[j]), x.Items[(i * size) + j])),
        _ => null,
    };
}
