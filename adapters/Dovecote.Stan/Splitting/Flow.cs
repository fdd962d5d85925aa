using System.Collections.Immutable;
using System.Numerics;

namespace Dovecote.Stan;

/// <summary>
/// Follows data and parameters through a program's variables and functions to the terms of its density. A variable
/// comes from all that is ever assigned to it, so the program is walked until nothing more is learnt.
/// </summary>
internal sealed partial class Flow
{
    private readonly Syntax _syntax;
    private readonly HashSet<string> _accumulators;

    /// <summary>By the chain of calls and the name, or a key of a loop's exits or of a function's result.</summary>
    private readonly Dictionary<(string Calls, string Name), Origin> _known = [];
    private bool _hasLearnt = true;

    public Flow(Syntax syntax)
    {
        _syntax = syntax;
        _accumulators = Accumulators.In(syntax);
        Sources = new(syntax);
        while (_hasLearnt)
        {
            _hasLearnt = false;
            Terms.Clear();
            Rejections.Clear();
            Densities.Clear();
            Bounds.Clear();
            Array.ForEach([.. syntax["transformed data"], .. syntax.Evaluated], statement => Walk(statement, new()));
        }

        Bounds.AddRange(
            from line in syntax["parameters"]
            from bound in line.Type!.Bounds
            where bound.Name is "lower" or "upper"
            let variables = Sources.Of(line.Declared.Select(variable => variable.Name))
            select new Bound(variables, bound.Name == "lower", bound.Value, Of(bound.Value), line));
    }

    public Sources Sources { get; }

    public List<Term> Terms { get; } = [];

    /// <summary>The program's own rejections, outside functions, with where their conditions come from.</summary>
    public List<(Statement Statement, Origin Condition)> Rejections { get; } = [];

    /// <summary>Whether the condition of any rejection, in a function or not, involves parameters.</summary>
    public bool RejectsByParameters { get; private set; }

    /// <summary>Every density that is taken, whether or not it is a term, but for those within another.</summary>
    public List<Density> Densities { get; } = [];

    public List<Bound> Bounds { get; } = [];

    /// <summary>The variables that the variate of some density of data is made of.</summary>
    public BigInteger Scored { get; private set; }

    public bool IsAccumulator(string? name) => name is not null && _accumulators.Contains(name);

    /// <summary>For an expression outside functions.</summary>
    public Origin Of(Expression expression) => Of(expression, new() { IsAside = true });

    public Origin Of(string variable) => Read(variable, new());

    private Origin Read(string name, Scope scope) =>
        _known.GetValueOrDefault((scope.Calls, name)) | new Origin(scope.Calls == "" ? Sources[name] : 0);

    private void Learn(string name, Origin origin, Scope scope)
    {
        var before = _known.GetValueOrDefault((scope.Calls, name));
        _hasLearnt |= (_known[(scope.Calls, name)] = before | origin) != before;
    }

    private void Walk(Statement statement, Scope scope)
    {
        scope = scope with { Root = scope.Calls == "" ? statement : scope.Root };
        var parts = statement.Expressions;
        switch (statement.Act)
        {
            case Act.Declare:
                foreach (var (name, value) in statement.Declared.Where(variable => variable.Value is not null))
                {
                    Assign(name, value!, statement, scope);
                }

                break;
            case Act.Assign:
                foreach (var left in parts[0].Form == Form.List ? parts[0].Operands : [parts[0]])
                {
                    var isMerge = statement.Word == "=" && (left.Form == Form.Index || !scope.Branches.IsEmpty)
                        && IsCopy(parts[1], scope);
                    var indexes = Origin.Of(left.Names.Skip(1).Select(name => Read(name, scope))).AsSelector;
                    Learn(left.Variable ?? "", indexes | (isMerge ? Marks.Merged : 0), scope);
                    Assign(left.Variable ?? "", parts[1], statement, scope);
                }

                break;
            case Act.Tilde:
                var density = DensityOf(parts[0], scope);
                var limits = Origin.Of(parts.Skip(1).Select(limit => Of(limit, scope)));
                Add(new(statement, statement, scope.Root!, Score(density, scope) | limits) { Density = density },
                    parts[0], scope);
                break;
            case Act.Target or Act.Jacobian:
                AddTerms(parts[0], statement, scope);
                break;
            case Act.If or Act.Loop:
                WalkControl(statement, scope);
                break;
            case Act.Block:
                Array.ForEach(statement.Body, inner => Walk(inner, scope));
                break;
            case Act.Return:
                Learn("return", Origin.Of(parts.Select(part => Of(part, scope))) | scope.Control, scope);
                break;
            case Act.Leave:
                Learn(ExitsOf(scope.Loops[^1]), scope.Control, scope);
                break;
            case Act.Reject:
                RejectsByParameters |= scope.Control.Involves(Sources.Parameters);
                Rejections.AddRange(scope.Calls == "" ? [(statement, scope.Control)] : []);
                break;
            case Act.Call:
                Of(parts[0], scope);
                break;
        }
    }

    /// <summary>Whether it is some elements of a parameter, as they are.</summary>
    private bool IsCopy(Expression expression, Scope scope) =>
        expression.Variable is { } name && Read(name, scope) is var origin
        && origin.IsMadeOf(Sources.Parameters) && !origin.Has(Marks.Computed);

    private Origin Computed(Origin origin) => origin | (origin.IsMadeOf(Sources.Parameters) ? Marks.Computed : 0);

    private static string ExitsOf(Statement loop) => Text.Of($"exits of {loop.Start}");

    private void WalkControl(Statement statement, Scope scope)
    {
        var header = Origin.Of(statement.Expressions.Select(part => Of(part, scope)));
        if (statement.Act == Act.Loop)
        {
            // A loop over a container takes its values; one over a range only counts.
            var isOverValues = statement is { Word: not "", Expressions.Length: 1 };
            Learn(statement.Word, isOverValues ? header : default, scope);
            header = (isOverValues ? default : header) | Read(ExitsOf(statement), scope);
        }

        foreach (var body in statement.Body)
        {
            Walk(body, scope with
            {
                Control = scope.Control | header.AsSelector,
                Loops = statement.Act == Act.Loop ? scope.Loops.Add(statement) : scope.Loops,
                Branches = statement.Act == Act.If ? scope.Branches.Add(body) : scope.Branches,
            });
        }
    }

    private void Assign(string name, Expression value, Statement statement, Scope scope)
    {
        if (scope.Calls == "" && IsAccumulator(name))
        {
            AddTerms(value, statement, scope);
            return;
        }

        // What is summed in a loop grows with its length.
        var counts = statement.Word is not ("" or "=") || value.Names.Contains(name);
        var origin = statement.Word is "" or "=" ? Of(value, scope) : Computed(Of(value, scope) | Read(name, scope));
        Learn(name, origin | scope.Control | (counts && IsRepeated(value, scope) ? Marks.Counted : 0), scope);
    }

    private void AddTerms(Expression sum, Statement statement, Scope scope)
    {
        foreach (var (term, isNegative) in sum.Summands(statement.Word == "-="))
        {
            if (scope.Calls != "" || !(term.Form == Form.Name && IsAccumulator(term.Word)))
            {
                var (call, flips) = Multiplied(term);
                Add(
                    new(term, statement, scope.Root!, Of(term, scope))
                    {
                        Density = call is null ? null : DensityOf(call, scope with { IsAside = true }),
                        IsNegative = isNegative ^ flips,
                    },
                    term,
                    scope);
            }
        }
    }

    /// <summary>
    /// The one density that a term is a multiple of, if any, and whether a minus sign is among the factors.
    /// </summary>
    private static (Expression? Call, bool IsNegative) Multiplied(Expression term)
    {
        static bool IsDensity(Expression part) => part.Form == Form.Call && Density.IsNamed(part.Word);
        static IEnumerable<Expression> Factors(Expression part) => part switch
        {
            { Form: Form.Operator, Word: "*" } => part.Operands.SelectMany(Factors),
            { Form: Form.Operator, Word: "-", Operands: [var only] } => Factors(only).Append(part),
            _ => [part],
        };

        var factors = Factors(term).ToList();
        return term.All.Count(IsDensity) == 1
            ? (factors.Find(IsDensity), factors.Count(factor => factor is { Word: "-", Operands.Length: 1 }) % 2 == 1)
            : default;
    }

    private static bool IsRepeated(Expression expression, Scope scope) =>
        scope.IsRepeated || scope.Loops.Exists(loop => !expression.Names.Contains(loop.Word));

    private void Add(Term term, Expression expression, Scope scope)
    {
        if (!scope.IsAside)
        {
            Terms.Add(term with
            {
                Value = term.Value | scope.Control,
                IsRepeated = IsRepeated(term.Density?.Subject ?? expression, scope),
                Branches = [.. scope.Branches],
            });
        }
    }

    /// <summary>Where a statement stands.</summary>
    private sealed record Scope
    {
        /// <summary>The chain of calls that leads here; empty outside functions.</summary>
        public string Calls { get; init; } = "";

        public Statement? Root { get; init; }

        public Origin Control { get; init; }

        public ImmutableList<Statement> Loops { get; init; } = [];

        public ImmutableList<Statement> Branches { get; init; } = [];

        /// <summary>Whether a loop repeats the call that leads here.</summary>
        public bool IsRepeated { get; init; }

        /// <summary>Whether this is the body of one of the program's own densities.</summary>
        public bool IsInDensity { get; init; }

        /// <summary>Whether the walk only answers a question, and so records nothing.</summary>
        public bool IsAside { get; init; }
    }
}
