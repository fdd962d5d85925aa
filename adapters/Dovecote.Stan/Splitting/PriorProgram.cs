using System.Text;

namespace Dovecote.Stan;

/// <summary>What the program of a prior computes; it is one more variable of its data.</summary>
internal enum PriorMode
{
    AsWritten,
    WithStandIns,
    WithConstants,
}

/// <summary>
/// Writes a program without its likelihood, and without all that only the likelihood needs: a solver that fails far out
/// in the prior would otherwise seem to cut the prior off. Every line keeps its number.
/// </summary>
internal sealed class PriorProgram
{
    public const string ModeVariable = "dovecote_prior_mode";

    /// <summary>Functions whose results cannot break the bounds that people declare for them.</summary>
    private static readonly string[] SafeFunctions =
        ["exp", "sqrt", "square", "inv_sqrt", "inv_logit", "Phi", "Phi_approx", "softmax", "log1p_exp"];

    private readonly Split _split;
    private readonly Syntax _syntax;
    private readonly Dictionary<Node, string> _edits = [];
    private readonly HashSet<Node> _dropped;
    private readonly HashSet<Statement> _wanted;
    private readonly HashSet<string> _needed = [];

    /// <param name="split">With nothing unclear.</param>
    public PriorProgram(Split split)
    {
        _split = split;
        _syntax = split.Syntax;
        _dropped = [.. split.Terms.Where(term => term.Role == Role.Likelihood).Select(term => term.Place)];
        var guards = Guards().ToList();
        _wanted =
        [
            .. split.Terms.Where(term => term.Role != Role.Likelihood).Select(term => term.Root),
            .. guards.Select(guard => guard.Statement),
        ];
        for (var known = -1; known < _needed.Count;)
        {
            known = _needed.Count;
            _needed.UnionWith([.. _syntax.Evaluated.SelectMany(line => line.All).Where(IsKept).SelectMany(Mentions)]);
        }

        Array.ForEach(_syntax["parameters"], LeaveOutLatents);
        StandIns = StandIn.For(split, Origin.Of(guards.Select(guard => guard.Origin)));
        foreach (var term in split.Terms.Where(term => !term.IsTransform))
        {
            Edit(term);
        }

        Array.ForEach(_syntax.Evaluated, Prune);
        Code = Write();
    }

    public string Code { get; }

    public List<StandIn> StandIns { get; }

    /// <summary>Rejections and the constraints of transformed parameters cut the prior off, unless data do.</summary>
    private IEnumerable<(Statement Statement, Origin Origin)> Guards()
    {
        var flow = _split.Flow;
        var statements = _syntax["transformed parameters"].SelectMany(line => line.All).ToList();
        bool CanFail(string name) => statements
            .SelectMany(
                line => line.Act == Act.Assign ? [(line.Expressions[0].Variable!, line.Expressions[1])] : line.Declared)
            .Any(assigned => assigned.Item1 == name && assigned.Item2 is { } value && !SafeFunctions.Contains(
                value.Word));
        var constrained =
            from line in _syntax["transformed parameters"]
            where line.Type is { IsPlain: false } or { Bounds.Count: > 0 }
            from variable in line.Declared
            where CanFail(variable.Name)
            select (line, flow.Of(variable.Name));
        return flow.Rejections.Concat(constrained)
            .Where(guard => guard.Item2.Involves(flow.Sources.Parameters)
                && !guard.Item2.Involves(flow.Sources.Arrays | _split.Latents.Variables));
    }

    private void LeaveOutLatents(Statement declaration)
    {
        var kept = declaration.Declared.Select(variable => variable.Name).ToList();
        if (kept.RemoveAll(_split.Latents.Contains) > 0)
        {
            _edits[declaration] =
                kept is [] ? "" : $"{_syntax.Code[declaration.Start..declaration.NamesStart]}{string.Join(", ", kept)};";
        }
    }

    private bool IsKept(Statement statement) => _wanted.Contains(statement) || statement.Act switch
    {
        Act.Declare => statement.Declared.Any(variable => _needed.Contains(variable.Name)),
        Act.Assign => statement.Expressions[0].Names.Take(statement.Expressions[0].Form == Form.List ? int.MaxValue : 1)
            .Any(_needed.Contains),
        Act.Target => statement.Expressions[0].Names.Any(_split.Flow.IsAccumulator),
        Act.Leave => _syntax.Evaluated.SelectMany(line => line.All)
            .Last(line => line.Act == Act.Loop && line.All.Contains(statement)).All
            .Any(inner => inner is { Body: [], Act: not Act.Leave } && IsKept(inner)),
        _ => statement.Body.Any(IsKept),
    };

    private IEnumerable<string> Mentions(Statement statement)
    {
        IEnumerable<string> Names(Expression part) =>
            _dropped.Contains(part) ? [] : part.Form == Form.Name ? [part.Word] : part.Operands.SelectMany(Names);
        return statement.Expressions.SelectMany(Names).Concat(statement.Declared.Select(variable => variable.Name));
    }

    private void Edit(Term term)
    {
        string Is(PriorMode mode) => Text.Of($"{ModeVariable} == {(int)mode}");
        var text = _syntax.TextOf(term.Place);
        var standIn = StandIns.Select(variable => variable.Replacements.GetValueOrDefault(term.Place))
            .FirstOrDefault(replacement => replacement is not null);
        _edits[term.Place] = (term.Role, term.Place) switch
        {
            (Role.Likelihood, Statement) => "{}",
            (Role.Likelihood, _) => "0",
            (Role.Constant, _) => $"(({Is(PriorMode.WithConstants)}) * ({text}))",
            _ when standIn is null => text,
            (_, Statement) => $"{{ if ({Is(PriorMode.WithStandIns)}) target += {standIn}; else {text} }}",
            _ => $"({Is(PriorMode.WithStandIns)} ? {standIn} : {text})",
        };
    }

    private void Prune(Statement statement)
    {
        if (IsKept(statement))
        {
            Array.ForEach(statement.Body, Prune);
        }
        else
        {
            _edits[statement] = "{}";
        }
    }

    private string Write()
    {
        var blocks = _syntax.Blocks;
        var (at, mode) = blocks.TryGetValue("data", out var data)
            ? (data.End - 1, $"int {ModeVariable}; ")
            : (blocks.GetValueOrDefault("functions")?.End ?? 0, $" data {{ int {ModeVariable}; }} ");
        _edits[new Statement(Act.Nothing) { Start = at, End = at }] = mode;
        if (blocks.TryGetValue("generated quantities", out var generated))
        {
            _edits[generated] = "";
        }

        var code = new StringBuilder();
        var position = 0;
        foreach (var (node, text) in _edits.OrderBy(edit => edit.Key.Start).ThenByDescending(edit => edit.Key.End))
        {
            // An edit within a statement that is gone is gone too.
            if (node.Start >= position)
            {
                var lost = _syntax.TextOf(node).Count('\n') - text.Count('\n');
                code.Append(_syntax.Code, position, node.Start - position).Append(text).Append('\n', Math.Max(0, lost));
                position = node.End;
            }
        }

        return code.Append(_syntax.Code.AsSpan(position)).ToString();
    }
}
