namespace Dovecote.Stan;

/// <summary>
/// Integrates conditionals out, from the foot of a hierarchy up: one can go when nothing that is left depends on its
/// elements. Each scalar counts its users, so the work is in proportion to the trace.
/// </summary>
internal sealed class Elimination
{
    private readonly int[] _users;

    /// <param name="graph">Made the scalars.</param>
    /// <param name="conditionals">Those that may go.</param>
    /// <param name="rest">All else that the prior depends on.</param>
    public Elimination(Graph graph, List<Conditional> conditionals, IEnumerable<Scalar> rest)
    {
        _users = new int[graph.Count];
        Count(rest.Concat(conditionals.SelectMany(conditional => conditional.Parents)), 1);
        var owners = conditionals.Index()
            .SelectMany(
                one => one.Item.Pieces.SelectMany(piece => piece.Elements), (one, element) => (element, one.Index))
            .Where(pair => _users[pair.element.Id] > 0).ToDictionary();
        var used = new int[conditionals.Count];
        foreach (var owner in owners.Values)
        {
            used[owner]++;
        }

        Order = [.. conditionals.Where((_, i) => used[i] == 0)];
        for (var next = 0; next < Order.Count; next++)
        {
            foreach (var element in Count(Order[next].Parents, -1))
            {
                if (owners.TryGetValue(element, out var owner) && --used[owner] == 0)
                {
                    Order.Add(conditionals[owner]);
                }
            }
        }
    }

    /// <summary>Those that went, children before parents.</summary>
    public List<Conditional> Order { get; }

    /// <summary>Returns the elements that gained their first user, or lost their last.</summary>
    private List<Scalar> Count(IEnumerable<Scalar> scalars, int change)
    {
        List<Scalar> changed = [];
        for (Stack<Scalar> waiting = new(scalars); waiting.TryPop(out var next);)
        {
            if (next.HasParameters && (_users[next.Id] += change) == Math.Max(0, change))
            {
                Array.ForEach(next.Operands, waiting.Push);
                changed.AddRange(next.Word == Scalar.Element ? [next] : []);
            }
        }

        return changed;
    }
}
