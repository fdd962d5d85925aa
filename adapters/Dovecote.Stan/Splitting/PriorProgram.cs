using System.Text;

namespace Dovecote.Stan;

/// <summary>Writes a slice of a program as a program of its own. Every line keeps its number.</summary>
internal sealed class PriorProgram
{
    /// <summary>One more variable of its data: 1 if the terms that are <see cref="Role.Constant"/> count.</summary>
    public const string WithConstants = "dovecote_with_constants";

    private readonly Slice _slice;
    private readonly Syntax _syntax;
    private readonly Dictionary<Node, string> _edits = [];

    public PriorProgram(Slice slice)
    {
        (_slice, _syntax) = (slice, slice.Split.Syntax);
        Array.ForEach(_syntax["parameters"], Declare);
        foreach (var (place, role) in slice.Split.Terms.Select(term => (term.Place, term.Role)))
        {
            if (slice.IsDropped(place))
            {
                _edits[place] = place is Statement ? "{}" : "0";
            }
            else if (role == Role.Constant && place is Expression)
            {
                _edits[place] = $"({WithConstants} * ({_syntax.TextOf(place)}))";
            }
        }

        Array.ForEach(_syntax.Evaluated, Prune);
        Code = Write();
    }

    public string Code { get; }

    private void Declare(Statement line)
    {
        var kept = line.Declared.Select(variable => variable.Name).Where(_slice.Declares).ToList();
        if (kept.Count < line.Declared.Length)
        {
            _edits[line] = kept is [] ? "" : $"{_syntax.Code[line.Start..line.NamesStart]}{string.Join(", ", kept)};";
        }
    }

    private void Prune(Statement statement)
    {
        if (_slice.IsKept(statement))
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
        var (at, declaration) = blocks.TryGetValue("data", out var data)
            ? (data.End - 1, $"int {WithConstants}; ")
            : (blocks.GetValueOrDefault("functions")?.End ?? 0, $" data {{ int {WithConstants}; }} ");
        _edits[new Statement(Act.Nothing) { Start = at, End = at }] = declaration;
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
