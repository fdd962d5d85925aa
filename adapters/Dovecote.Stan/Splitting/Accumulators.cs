namespace Dovecote.Stan;

/// <summary>
/// Finds the variables that only gather terms on their way to the target, as brms's lprior does. What is added to one
/// of them can be judged as if it were added to the target.
/// </summary>
internal static class Accumulators
{
    public static HashSet<string> In(Syntax syntax)
    {
        var statements = syntax.Evaluated.SelectMany(statement => WithControl(statement, null)).ToList();
        return
        [
            .. statements.SelectMany(line => line.Statement.Declared).Select(variable => variable.Name).Distinct()
                .Where(name => Gathers(name, statements)),
        ];
    }

    private static bool Gathers(string name, List<(Statement Statement, Statement? Control)> statements)
    {
        var declarations = statements.FindAll(line => line.Statement.Declared.Any(variable => variable.Name == name));
        var uses = statements.FindAll(line => line.Statement.Expressions.Any(part => part.Names.Contains(name)));
        bool IsOnlyAdded(Expression sum) =>
            sum.Summands().Count(part => part is { IsNegative: false, Term.Form: Form.Name } && part.Term.Word == name)
            == sum.Names.Count(other => other == name);

        // A condition on its way to the target would be a condition on every term, which they do not show.
        return declarations.TrueForAll(line => line.Statement.Type is { IsScalar: true, Element: "real", Bounds: [] })
            && uses.Exists(line => line.Statement.Act == Act.Target)
            && uses.TrueForAll(line => line.Statement switch
            {
                { Act: Act.Target, Expressions: [var sum] } =>
                    IsOnlyAdded(sum) && declarations.Exists(declaration => declaration.Control == line.Control),
                { Act: Act.Assign, Word: "=", Expressions: [var left, var sum] } =>
                    left.Word == name && IsOnlyAdded(sum),
                { Act: Act.Assign, Word: "+=" or "-=", Expressions: [var left, var sum] } =>
                    left.Word == name && !sum.Names.Contains(name),
                _ => line.Statement.Act == Act.Nothing,
            });
    }

    /// <summary>Each statement, with the body of the innermost branch or loop that it is in.</summary>
    private static IEnumerable<(Statement Statement, Statement? Control)> WithControl(
        Statement statement, Statement? control) =>
        statement.Body.SelectMany(inner => WithControl(inner, statement.Act == Act.Block ? control : inner))
            .Prepend((statement, control));
}
