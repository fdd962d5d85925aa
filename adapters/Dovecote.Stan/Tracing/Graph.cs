namespace Dovecote.Stan;

/// <summary>Makes the scalars of one trace, and works out those whose operands are known.</summary>
internal sealed class Graph
{
    private readonly Dictionary<double, Scalar> _numbers = [];
    private readonly Dictionary<Formula, Scalar> _formulas = [];

    public int Count { get; private set; }

    /// <summary>Grows with the time and the memory that the trace has taken.</summary>
    public long Work { get; set; }

    public Scalar this[double value] => _numbers.TryGetValue(value, out var known)
        ? known
        : _numbers[value] =
            new(Count++, Scalar.Number, []) { Range = new(value, value), MayBeUndefined = double.IsNaN(value) };

    public Scalar Element(Interval range) => new(Count++, Scalar.Element, []) { Range = range };

    /// <summary>
    /// Stan requires a model to be defined wherever its declarations allow, and such a function is taken to be. But one
    /// of an unbounded parameter may well be negative.
    /// </summary>
    public Scalar Opaque(params IEnumerable<Scalar> operands)
    {
        Scalar[] kept = [.. operands.Where(operand => ++Work > 0 && operand.HasParameters)];
        var isUnbounded = Array.Exists(kept, operand => double.IsNegativeInfinity(operand.Range.Low));
        return Make(Scalar.Opaque, kept, isUnbounded ? Interval.Line : Interval.Unknown);
    }

    public Scalar Term(Node place, Scalar value) => new(Count++, Scalar.Term, [value]) { Place = place };

    public Scalar Sum(IEnumerable<Scalar> parts) => parts.ToArray() switch
    {
        [] => this[0],
        [var only] => only,
        var all => Apply("+", all),
    };

    public Scalar Subtract(Scalar from, Scalar amount) => Apply("+", from, Apply("*", this[-1], amount));

    /// <summary>An <see cref="Operation"/>, or anything else that its word and operands identify.</summary>
    public Scalar Apply(string word, params Scalar[] operands)
    {
        var operation = Operation.Named(word);
        if (operation is not null && Array.TrueForAll(operands, operand => operand.IsKnown))
        {
            Work += operands.Length;
            return this[operation.Value(Array.ConvertAll(operands, operand => operand.Value))];
        }

        return (word, operands) switch
        {
            ("*", [{ IsKnown: false } first, { IsKnown: true } second]) => Apply("*", second, first),
            ("*", [{ Value: 0 } zero, _]) => zero,
            ("*", [{ Value: 1 }, var same]) => same,
            ("*", [var first, var second]) when first == second => Apply("square", first),
            ("+", [{ Value: 0 }, var same]) => same,
            ("+", [var same, { Value: 0 }]) => same,
            _ => Once(word, operands, () => Make(
                word,
                operands,
                operation is null ? Interval.Line : operation.Range(Array.ConvertAll(operands, one => one.Range)))),
        };
    }

    /// <summary>The same, unless a value can be worked out. That is tried once for each formula.</summary>
    public Scalar ApplyUnless(string word, Scalar[] operands, Func<double?> value) => Once(
        word,
        operands,
        () => value() is { } known && double.IsFinite(known) ? this[known] : Make(word, operands, Interval.Line));

    private Scalar Once(string word, Scalar[] operands, Func<Scalar> make)
    {
        Work += operands.Length;
        var formula = new Formula(word, operands);
        return _formulas.TryGetValue(formula, out var known) ? known : _formulas[formula] = make();
    }

    private Scalar Make(string word, Scalar[] operands, Interval? range) => new(Count++, word, operands)
    {
        Range = range ?? Interval.Line,
        MayBeUndefined = range is null || Array.Exists(operands, operand => operand.MayBeUndefined),
    };

    private readonly record struct Formula(string Word, Scalar[] Operands)
    {
        public bool Equals(Formula other) => Word == other.Word && Operands.SequenceEqual(other.Operands);

        public override int GetHashCode() => Operands.Aggregate(
            Word.GetHashCode(StringComparison.Ordinal), (hash, operand) => HashCode.Combine(hash, operand.Id));
    }
}
