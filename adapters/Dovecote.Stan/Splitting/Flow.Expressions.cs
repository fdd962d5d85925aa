using System.Runtime.CompilerServices;

namespace Dovecote.Stan;

/// <summary>Where expressions come from, through densities and calls.</summary>
internal sealed partial class Flow
{
    /// <summary>Each chain of calls is walked anew, and their number can grow exponentially. This is seconds.</summary>
    private const int MaxCalls = 200_000;

    private int _calls;

    private Origin Of(Expression expression, Scope scope)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        Marks Merging(int from) => expression.Operands.Skip(from).Any(part => IsCopy(part, scope)) ? Marks.Merged : 0;
        Origin[] Operands(int from = 0) => [.. expression.Operands.Skip(from).Select(part => Of(part, scope))];
        return (expression.Form, expression.Word) switch
        {
            (Form.Name, var name) => Read(name, scope),
            (Form.Index, _) => Of(expression.Operands[0], scope) | Origin.Of(Operands(1)).AsSelector,
            (Form.Operator, "?") => Of(expression.Operands[0], scope).AsSelector | Origin.Of(Operands(1)) | Merging(1),
            (Form.List, _) or (Form.Call, "append_row" or "append_col" or "append_array") =>
                Origin.Of(Operands()) | Merging(0),
            _ when expression.Variable is not null => Origin.Of(Operands()),
            (Form.Call, "size" or "rows" or "cols" or "num_elements" or "dims") => new(0, 0, Marks.Counted),

            // Whatever has been added so far.
            (Form.Call, "target") => new(Sources.Parameters, 0, Marks.ScoresData | Marks.ScoresParameters),
            (Form.Call, "reduce_sum" or "reduce_sum_static") => Operands(1) is var all
                ? Call(expression.Operands[0].Word, [all[0], default, default, .. all[2..]], expression, scope)
                    ?? default
                : default,
            (Form.Call, var name) when Density.IsNamed(name) => Score(DensityOf(expression, scope), scope),
            (Form.Call, var name) => Operands() is var all
                ? Call(name, all, expression, scope) ?? BuiltIn(expression, all, scope)
                : default,
            _ => Computed(Origin.Of(Operands())),
        };
    }

    /// <summary>A transform such as lower_bound_jacobian does what a declaration's constraint does.</summary>
    private Origin BuiltIn(Expression call, Origin[] operands, Scope scope)
    {
        if (!call.Word.EndsWith("_jacobian", StringComparison.Ordinal) || scope.IsAside)
        {
            return Computed(Origin.Of(operands));
        }

        var origin = operands[0] | Origin.Of(operands[1..]).AsSelector;
        Add(new(call, scope.Root!, scope.Root!, origin) { IsTransform = true }, call, scope);
        for (var i = 1; i < operands.Length && call.Word.Contains("_bound_", StringComparison.Ordinal); i++)
        {
            var isLower = i == 1 && call.Word.StartsWith("lower", StringComparison.Ordinal);
            Bounds.Add(
                new(operands[0].Values & Sources.Parameters, isLower, call.Operands[i], operands[i], scope.Root!));
        }

        return origin;
    }

    private Density DensityOf(Expression call, Scope scope)
    {
        Origin[] operands = [.. call.Operands.Select(part => Of(part, scope))];
        var density = new Density(call, operands[0], operands[1..], null);
        var name = density.IsCumulative ? call.Word : $"{density.Family}_lpdf";
        var inner = scope with { IsInDensity = true };
        return density with
        {
            Body = Call(name, operands, call, inner) ?? Call($"{density.Family}_lpmf", operands, call, inner),
            IsFilled = operands[0].Has(Marks.Merged) && !operands[0].Has(Marks.Computed)
                && operands[0].IsMadeOf(Sources.GivenArrays),
        };
    }

    /// <summary>A distribution function at a fixed limit, as in a truncation, scores nothing.</summary>
    private Origin Score(Density density, Scope scope)
    {
        Densities.AddRange(scope.IsInDensity || scope.IsAside ? [] : [density]);
        var variate = density.Variate;
        var all = Computed(variate | Origin.Of(density.Arguments))
            | new Origin(0, Variates: density.IsCumulative ? 0 : variate.Values & Sources.Parameters);
        if (variate.Involves(Sources.Parameters) && !density.IsFilled)
        {
            return all | (variate.IsMadeOf(Sources.Arrays) ? Marks.ScoresBlend : Marks.ScoresParameters)
                | (density.Body?.Marks & Marks.ScoresData ?? 0);
        }

        if (density.IsCumulative && (!variate.IsMadeOf(Sources.Arrays) || Sources.IsBound(density.Subject.Variable)))
        {
            return all;
        }

        Scored |= variate.Values & Sources.Data & ~Sources.Counts;
        return all | Marks.ScoresData;
    }

    /// <summary>Walks the program's own functions of a name, and returns where their result comes from.</summary>
    private Origin? Call(string name, Origin[] arguments, Expression call, Scope scope)
    {
        var functions = _syntax.Functions.FindAll(
            function => function.Name == name.Replace("_lupmf", "_lpmf").Replace("_lupdf", "_lpdf")
                && function.Arguments.Length == arguments.Length);
        if (functions is [] || scope.Calls.Contains($"/{name}@", StringComparison.Ordinal))
        {
            return functions is [] ? null : Computed(Origin.Of(arguments));
        }

        if (++_calls > MaxCalls)
        {
            throw new FormatException("its functions call each other in too many ways");
        }

        var inner = scope with
        {
            Calls = Text.Of($"{scope.Calls}/{name}@{call.Start}"),
            Loops = [],
            IsRepeated = IsRepeated(call, scope),
        };
        foreach (var function in functions)
        {
            foreach (var (argument, origin) in function.Arguments.Zip(arguments))
            {
                Learn(argument.Name, origin, inner);
            }

            Walk(function.Body, inner);
        }

        return Read("return", inner);
    }
}
