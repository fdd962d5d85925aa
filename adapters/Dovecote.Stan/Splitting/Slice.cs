namespace Dovecote.Stan;

/// <summary>
/// The statements that a program's prior needs, or some of its prior. All that only the likelihood needs is left out: a
/// solver that fails far out in the prior would otherwise seem to cut the prior off.
/// </summary>
internal sealed class Slice
{
    /// <summary>Functions whose results cannot break the constraints that people declare for them.</summary>
    private static readonly string[] SafeFunctions =
    [
        "exp", "sqrt", "square", "inv_sqrt", "inv_logit", "Phi", "Phi_approx", "softmax", "log1p_exp",
        "quad_form_diag", "multiply_lower_tri_self_transpose",
    ];

    private readonly IReadOnlyCollection<string> _gone;
    private readonly HashSet<Node> _dropped;
    private readonly HashSet<Statement> _wanted;
    private readonly HashSet<string> _needed = [];
    private readonly HashSet<Statement> _kept = [];

    /// <param name="split">With nothing unclear.</param>
    /// <param name="gone">Parameters to leave out, besides the latent observations.</param>
    /// <param name="dropped">Terms and guards to leave out, besides the likelihood.</param>
    public Slice(Split split, IReadOnlyCollection<string>? gone = null, IEnumerable<Node>? dropped = null)
    {
        (Split, _gone) = (split, gone ?? []);
        _dropped =
            [.. split.Terms.Where(term => term.Role == Role.Likelihood).Select(term => term.Place), .. dropped ?? []];
        Guards = [.. AllGuards().Where(guard => !_dropped.Contains(guard))];
        _wanted = [.. split.Terms.Where(term => !_dropped.Contains(term.Place)).Select(term => term.Root), .. Guards];

        // A guard's variable may still be needed, and a transform is no summand.
        _dropped.ExceptWith(
            [.. AllGuards(), .. split.Terms.Where(term => term.IsTransform).Select(term => term.Place)]);
        _needed.UnionWith(
            split.Syntax["parameters"].Where(line => line.Declared.Any(variable => Declares(variable.Name)))
                .SelectMany(line => line.Expressions).SelectMany(part => part.Names));
        for (var known = -1; known < _kept.Count;)
        {
            known = _kept.Count;
            Array.ForEach([.. split.Syntax["transformed data"], .. split.Syntax.Evaluated], line => Keep(line, null));
        }
    }

    public Split Split { get; }

    /// <summary>Rejections and the constraints of transformed parameters cut the prior off, unless data do.</summary>
    public List<Statement> Guards { get; }

    public bool Declares(string parameter) => !Split.Latents.Contains(parameter) && !_gone.Contains(parameter);

    public bool Needs(string name) => _needed.Contains(name);

    /// <summary>For a statement outside functions.</summary>
    public bool IsKept(Statement statement) => _kept.Contains(statement);

    /// <summary>Whether it is a term that counts as zero.</summary>
    public bool IsDropped(Node place) => _dropped.Contains(place);

    public IEnumerable<string> Mentions(Statement statement)
    {
        IEnumerable<string> Names(Expression part) =>
            IsDropped(part) ? [] : part.Form == Form.Name ? [part.Word] : part.Operands.SelectMany(Names);
        return statement.Expressions.SelectMany(Names).Concat(statement.Declared.Select(variable => variable.Name));
    }

    private IEnumerable<Statement> AllGuards()
    {
        var (flow, block) = (Split.Flow, Split.Syntax["transformed parameters"]);
        bool CanFail(string name) => block.SelectMany(line => line.All)
            .SelectMany(
                line => line.Act == Act.Assign ? [(line.Expressions[0].Variable!, line.Expressions[1])] : line.Declared)
            .Any(assigned => assigned.Item1 == name && assigned.Item2 is { } value
                && !SafeFunctions.Contains(value.Word));
        var constrained =
            from line in block
            where line.Type is { IsPlain: false } or { Bounds.Count: > 0 }
            from variable in line.Declared
            where CanFail(variable.Name)
            select (Statement: line, Condition: flow.Of(variable.Name));
        return flow.Rejections.Concat(constrained)
            .Where(guard => guard.Condition.Involves(flow.Sources.Parameters)
                && !guard.Condition.Involves(flow.Sources.Arrays | Split.Latents.Variables))
            .Select(guard => guard.Statement).Distinct();
    }

    /// <summary>An addition to an accumulator is needed only for its terms, and a break only if its loop is.</summary>
    private void Keep(Statement statement, Statement? loop)
    {
        Array.ForEach(statement.Body, inner => Keep(inner, statement.Act == Act.Loop ? statement : loop));
        var isKept = _wanted.Contains(statement) || statement.Act switch
        {
            Act.Assign when statement.Word != "=" && statement.Assigned.Any(Split.Flow.IsAccumulator) => false,
            Act.Declare or Act.Assign => statement.Assigned.Any(Needs),
            Act.Target => statement.Expressions[0].Names.Any(Split.Flow.IsAccumulator),
            Act.Leave => IsKept(loop!),
            _ => statement.Body.Any(IsKept),
        };
        if (isKept && _kept.Add(statement))
        {
            _needed.UnionWith(Mentions(statement));
        }
    }
}
