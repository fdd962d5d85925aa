namespace Dovecote.Stan;

/// <summary>
/// As much of a prior's mass as follows from its text and data: that of the parameters whose densities form a chain of
/// conditionals with known integrals. The other parameters and terms are left as a smaller prior, to be integrated.
/// </summary>
internal sealed class Proof
{
    private readonly Split _split;

    /// <summary>The prior's summands that are not known numbers, with how often each is added.</summary>
    private readonly Dictionary<Scalar, double> _weights = [];

    /// <summary>For each term that was reached, its known part and its other summands.</summary>
    private readonly Dictionary<Node, (double Known, List<Scalar> Parts)> _terms = [];

    private Proof(Split split)
    {
        _split = split;
        Rest = new(split);
    }

    /// <summary>The log mass of what was proved, without the terms that are <see cref="Role.Constant"/>.</summary>
    public double LogMass { get; private set; }

    /// <summary>The sum of such terms, but for those that are left.</summary>
    public double Constant { get; private set; }

    /// <summary>Parameters over which the integral is surely infinite.</summary>
    public List<string> Improper { get; private set; } = [];

    /// <summary>What is left; null if nothing is.</summary>
    public Slice? Rest { get; private set; }

    public List<Parameter> Parameters { get; private set; } = [];

    /// <summary>What was proved, parents before children.</summary>
    public List<Conditional> Chain { get; private set; } = [];

    /// <param name="split">With nothing unclear.</param>
    /// <param name="dataJson">Without it, the proof is for data that are made up.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Proof Of(Split split, string? dataJson, CancellationToken cancellation)
    {
        try
        {
            var proof = new Proof(split);
            proof.Find(new(split, new(split.Syntax, dataJson), cancellation));
            return proof;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // Whatever stopped the proof, the whole prior can still be integrated.
            return new(split);
        }
    }

    private void Find(Trace trace)
    {
        foreach (var (weight, part, place) in trace.Target.Summands().Where(summand => summand.Part.Value != 0))
        {
            NotFollowedException.ThrowUnless(place is not null && (!part.IsKnown || double.IsFinite(part.Value)));
            var (known, parts) = _terms.GetValueOrDefault(place, (0, []));
            _terms[place] = (known + (part.IsKnown ? weight * part.Value : 0), parts);
            if (!part.IsKnown)
            {
                parts.Add(part);
                _weights[part] = _weights.GetValueOrDefault(part) + weight;
            }
        }

        var all = new Conditionals(trace, _weights).All;
        var order = Eliminate(trace, all);
        var endless = order.Where(one => double.IsPositiveInfinity(one.Mass.Value)).Select(VariableOf).ToHashSet();
        Improper = [.. trace.Parameters.Select(parameter => parameter.Name).Where(endless.Contains)];

        // The rest is written in Stan, so only whole parameters and whole terms can be taken out of it.
        var gone = trace.Parameters.Select(parameter => parameter.Name).ToHashSet();
        while (Improper is [] && !TryTakeOut(trace, all, order, gone))
        {
            order = Eliminate(
                trace, all.FindAll(one => Array.TrueForAll(one.Pieces, piece => gone.Contains(piece.Variable))));
        }
    }

    private static string VariableOf(Conditional conditional) => conditional.Pieces[0].Variable;

    /// <summary>Its densities, and the correction that cancels its mass.</summary>
    private static Scalar[] PartsOf(Conditional one) => one.Mass.IsKnown ? one.Parts : [.. one.Parts, one.Mass];

    private List<Conditional> Eliminate(Trace trace, List<Conditional> conditionals)
    {
        var others = trace.Parameters.SelectMany(parameter => parameter.Pieces)
            .Except(conditionals.SelectMany(conditional => conditional.Pieces));
        var rest = _weights.Keys.Except(conditionals.SelectMany(PartsOf)).Concat(trace.Held)
            .Concat(others.SelectMany(piece => (Scalar[])[piece.Lower, piece.Upper]));
        return new Elimination(trace.Graph, conditionals, rest).Order;
    }

    /// <summary>Takes the parameters out if it can, and otherwise strikes off those that must stay.</summary>
    private bool TryTakeOut(Trace trace, List<Conditional> all, List<Conditional> order, HashSet<string> gone)
    {
        var done = order.SelectMany(PartsOf).Except(all.Except(order).SelectMany(PartsOf)).ToHashSet();
        var left = _terms.Where(term => !term.Value.Parts.TrueForAll(done.Contains)).ToDictionary();
        var leftParts = left.Values.SelectMany(term => term.Parts).ToHashSet();
        var staying = trace.Parameters.SelectMany(parameter => parameter.Pieces)
            .Except(order.Where(one => !PartsOf(one).Any(leftParts.Contains)).SelectMany(one => one.Pieces));
        var before = gone.Count;
        gone.ExceptWith(staying.Select(piece => piece.Variable));
        Node[] dropped =
        [
            .. _split.Terms.Select(term => term.Place).Where(place => !left.ContainsKey(place)),
            .. Rest!.Guards.Except(trace.OpenGuards),
        ];
        var rest = new Slice(_split, gone, dropped);
        gone.RemoveWhere(name => gone.Count == before && rest.Needs(name) && order is not []);
        if (gone.Count < before)
        {
            return false;
        }

        // A program that has lost nothing is the same for any data, and so is compiled once.
        var isWhole = gone.Count == trace.Parameters.Count && left.Count == 0 && trace.OpenGuards.Count == 0;
        if (isWhole || order is not [])
        {
            var constants =
                _split.Terms.Where(term => term.Role == Role.Constant).Select(term => term.Place).ToHashSet();
            double Known(bool isConstant) => _terms
                .Where(term => !left.ContainsKey(term.Key) && constants.Contains(term.Key) == isConstant)
                .Sum(term => term.Value.Known);
            (LogMass, Constant) = (Known(false) + order.Sum(one => one.Mass.IsKnown ? one.Mass.Value : 0), Known(true));
            (Rest, Parameters, Chain) = (isWhole ? null : rest, trace.Parameters, [.. order.AsEnumerable().Reverse()]);
        }

        return true;
    }
}
