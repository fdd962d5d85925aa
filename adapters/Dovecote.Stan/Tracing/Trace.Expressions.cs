using System.Globalization;
using System.Runtime.CompilerServices;

namespace Dovecote.Stan;

/// <summary>The expressions of a trace.</summary>
internal sealed partial class Trace
{
    /// <summary>A local or data variable with more items than this is opaque, to bound the memory.</summary>
    private const int MaxItems = 2_000_000;

    private Value Evaluate(Expression expression)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (_slice.IsDropped(expression))
        {
            return _library.Number(0);
        }

        var value = Compute(expression);
        if (!_places.Contains(expression))
        {
            return value;
        }

        NotFollowedException.ThrowUnless(value.Shape is not null);
        return value with { Items = Array.ConvertAll(value.Items, item => Graph.Term(expression, item)) };
    }

    private Value Compute(Expression expression)
    {
        var (word, parts) = (expression.Word, expression.Operands);
        Value[] Operands() => Array.ConvertAll(parts, Evaluate);
        switch (expression.Form)
        {
            case Form.Name:
                return Read(word) ?? Value.Opaque(Graph);
            case Form.Literal:
                return double.TryParse(word.Replace("_", ""), CultureInfo.InvariantCulture, out var number)
                    ? _library.Number(number, word.All(letter => char.IsAsciiDigit(letter) || letter == '_'))
                    : Value.Opaque(Graph);
            case Form.List:
                return _library.List(word, Operands());
            case Form.Index:
                var whole = Evaluate(parts[0]);
                return word == "[" && Indexes(whole, parts[1..]) is { } indexes
                    ? whole.At(indexes).Part
                    : Value.Opaque(Graph, expression.Names.Select(Read).OfType<Value>());
            case Form.Operator when word == "?":
                return Choose(Evaluate(parts[0]), parts[1], parts[2]);
            case Form.Operator when word is "&&" or "||":
                var left = Evaluate(parts[0]);
                return left.Integer is { } truth && (truth != 0) == (word == "||")
                    ? _library.Number(truth != 0 ? 1 : 0, isInteger: true)
                    : _library.Operate(word, left, Evaluate(parts[1]));
            case Form.Operator:
                return _library.Operate(word, Operands());
            default:
                return Call(word, Operands());
        }
    }

    private Value Choose(Value condition, Expression first, Expression second)
    {
        // A branch that is not taken can still make the result real, and so decide how it is divided.
        if (condition.Integer is { } truth)
        {
            var (value, other) = truth != 0 ? (Evaluate(first), second) : (Evaluate(second), first);
            return value.IsInteger && !IsSurelyInteger(other) ? value with { IsInteger = false } : value;
        }

        NotFollowedException.ThrowUnless(!first.All.Concat(second.All).Any(HasEffects));
        Value[] all = [condition, Evaluate(first), Evaluate(second)];
        return Array.TrueForAll(all, one => one.IsScalar) ? _library.Call("?:", all) : Value.Opaque(Graph, all);
    }

    private bool IsSurelyInteger(Expression expression) => expression.Form switch
    {
        Form.Index => IsSurelyInteger(expression.Operands[0]),
        Form.Operator => expression.Word != "^" && expression.Operands.All(IsSurelyInteger),
        _ => !HasEffects(expression) && Evaluate(expression).IsInteger,
    };

    private static bool HasEffects(Expression part) => part.Form == Form.Call && HasEffects(part.Word);

    private static bool HasEffects(string function) =>
        function.EndsWith("_lp", StringComparison.Ordinal) || function.EndsWith("_jacobian", StringComparison.Ordinal);

    /// <summary>Null if any is not known.</summary>
    private List<(int[] Positions, bool IsSingle)>? Indexes(Value whole, Expression[] parts)
    {
        List<(int[], bool)> indexes = [];
        foreach (var (part, size) in parts.Zip(whole.Shape ?? []))
        {
            var values = Array.ConvertAll(part.Form == Form.Range ? part.Operands : [part], Evaluate);
            int[] numbers = [.. values.SelectMany(value => value.Items).Select(item => (int)item.Value)];
            if (!Array.TrueForAll(values, value => Array.TrueForAll(value.Items, item => item.IsKnown)))
            {
                return null;
            }

            if (part.Form == Form.Range)
            {
                var (from, to) = (part.Word[0] == 'a' ? numbers[0] : 1, part.Word[^1] == 'b' ? numbers[^1] : size);
                NotFollowedException.ThrowUnless(to < from || (from >= 1 && to <= size));
                numbers = [.. Enumerable.Range(from, Math.Max(0, to - from + 1))];
            }

            Graph.Work += numbers.Length;
            indexes.Add((numbers, part.Form != Form.Range && values[0].IsScalar));
        }

        return whole.Shape is null ? null : indexes;
    }

    private Value Call(string name, Value[] operands)
    {
        name = name.Replace("_lupdf", "_lpdf").Replace("_lupmf", "_lpmf");
        var functions = _syntax.Functions.FindAll(one => one.Name == name && one.Arguments.Length == operands.Length);
        if (functions is not [])
        {
            return CallOwn(functions, operands);
        }

        NotFollowedException.ThrowUnless(!HasEffects(name) && name != "target");
        if (name == "normal_id_glm_lpdf")
        {
            var mean = _library.Operate("+", operands[2], _library.Operate("*", operands[1], operands[3]));
            return Call("normal_lpdf", [operands[0], mean, operands[4]]);
        }

        var suffix = name.LastIndexOf('_');
        return Density.IsNamed(name)
            ? Value.Of(_laws.Sum(name[..suffix], name[(suffix + 1)..], operands))
            : _library.Call(name, operands);
    }

    /// <summary>Overloads are not told apart.</summary>
    private Value CallOwn(List<Function> functions, Value[] operands)
    {
        var (caller, depth) = (_variables, _depth++);
        try
        {
            NotFollowedException.ThrowUnless(functions.Count == 1 && depth < MaxDepth && Graph.Work++ < _workLimit);
            _variables = functions[0].Arguments.Zip(operands).ToDictionary(
                pair => pair.First.Name, pair => pair.Second with { IsInteger = pair.First.Type.Element == "int" });
            Run(functions[0].Body);
            return _returned with { IsInteger = functions[0].Result.Element == "int" };
        }
        catch (NotFollowedException) when (!HasEffects(functions[0].Name))
        {
            var result = Value.Opaque(Graph, operands);
            Held.AddRange(functions.Exists(function => MayReject(function.Body.All, [])) ? result.Items : []);
            return functions.TrueForAll(function => function.Result is { IsScalar: true, Element: not "complex" })
                ? Value.Of(result.Items[0])
                : result;
        }
        finally
        {
            (_variables, _depth) = (caller, depth);
        }
    }

    /// <summary>Data are read when they are first needed. Null for any other name that has no value.</summary>
    private Value? Read(string name)
    {
        if (!_variables.TryGetValue(name, out var value) && _depth == 0 && _data.TypeOf(name) is { } type)
        {
            value = Blank(type, MaxItems);
            var numbers = value.Shape is null ? null : _data.Numbers(name, value.Items.Length);
            value = _variables[name] =
                numbers is null ? Value.Opaque(Graph) : value with { Items = Array.ConvertAll(numbers, x => Graph[x]) };
        }

        return value;
    }

    /// <summary>A variable to which nothing has been assigned.</summary>
    private Value Blank(DeclaredType type, int maxItems)
    {
        var sizes = type.Element == "tuple" ? [] : type.Sizes.ConvertAll(size => Evaluate(size).Integer ?? -1);
        var isSquare = type.Element is "corr_matrix" or "cov_matrix" or "cholesky_factor_corr" or "cholesky_factor_cov"
            && sizes.Count == type.ArrayRank + 1;
        int[] shape = isSquare ? [.. sizes, sizes[^1]] : [.. sizes];
        var count = shape.Aggregate(1.0, (product, size) => product * size);
        if (type.Element == "tuple" || type.Element.StartsWith("complex", StringComparison.Ordinal)
            || Array.Exists(shape, size => size < 0) || count > maxItems)
        {
            return Value.Opaque(Graph);
        }

        return new(_library.Number(double.NaN).Spread(Graph, (int)count), shape)
        {
            ArrayRank = type.ArrayRank,
            IsRow = type.Element == "row_vector",
            IsInteger = type.Element == "int",
        };
    }

    private Value BoundOf(DeclaredType type, string end)
    {
        var bounds = type.Bounds.Where(bound => bound.Name == end).Select(bound => Evaluate(bound.Value)).ToList();
        return bounds is [] ? _library.Number(end == "lower" ? double.NegativeInfinity : double.PositiveInfinity)
            : type.Element == "tuple" ? Value.Opaque(Graph, bounds)
            : bounds[0];
    }
}
