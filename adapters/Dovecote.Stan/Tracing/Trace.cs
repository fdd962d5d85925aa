namespace Dovecote.Stan;

/// <summary>
/// Runs the prior's part of a program once, with its data known and its parameters as symbols, so that every element's
/// density is seen with what it depends on. A statement that cannot be followed makes all that it sets opaque.
/// </summary>
internal sealed partial class Trace
{
    /// <summary>For each outermost statement: a second or two, and enough for a loop over 100,000 values.</summary>
    private const long MaxWork = 4_000_000;

    /// <summary>Of calls within calls, each of which takes some of the stack.</summary>
    private const int MaxDepth = 16;

    private readonly Split _split;
    private readonly Syntax _syntax;
    private readonly Slice _slice;
    private readonly DataValues _data;
    private readonly Library _library;
    private readonly Laws _laws;
    private readonly HashSet<Node> _places;
    private readonly List<Scalar> _target = [];
    private Dictionary<string, Value> _variables = [];
    private Value _returned;
    private int _depth;
    private long _workLimit = MaxWork;

    /// <exception cref="NotFollowedException">Nothing can be learnt this way.</exception>
    public Trace(Split split, DataValues data, CancellationToken cancellation)
    {
        (_split, _syntax, _slice, _data) = (split, split.Syntax, new(split), data);
        (_library, _laws, _returned) = (new(Graph), new(Graph), Value.Opaque(Graph));
        _places = [.. split.Terms.Select(term => term.Place)];
        void RunBlock(string name) => Array.ForEach(_syntax[name], statement =>
        {
            cancellation.ThrowIfCancellationRequested();
            _workLimit = Graph.Work + MaxWork;
            Run(statement);
        });

        RunBlock("transformed data");
        Array.ForEach(_syntax["parameters"], DeclareParameters);
        RunBlock("transformed parameters");
        _slice.Guards.FindAll(guard => guard.Act == Act.Declare).ForEach(Check);
        RunBlock("model");
    }

    private enum Exit
    {
        None,
        Break,
        Continue,
        Return,
    }

    public Graph Graph { get; } = new();

    /// <summary>Those of the prior.</summary>
    public List<Parameter> Parameters { get; } = [];

    /// <summary>The log of the prior's density.</summary>
    public Scalar Target => Graph.Sum(_target);

    /// <summary>The values that a rejection may depend on.</summary>
    public List<Scalar> Held { get; } = [];

    /// <summary>The guards that may reject.</summary>
    public HashSet<Statement> OpenGuards { get; } = [];

    private void DeclareParameters(Statement line)
    {
        foreach (var (name, _) in line.Declared.Where(variable => !_split.Latents.Contains(variable.Name)))
        {
            var type = line.Type!;
            var parameter = new Parameter(
                Graph, name, type, Blank(type, int.MaxValue), BoundOf(type, "lower"), BoundOf(type, "upper"));
            Parameters.Add(parameter);
            _variables[name] = parameter.Value;
        }
    }

    /// <summary>The constraint of a transformed parameter cuts nothing off if its range is within the bounds.</summary>
    private void Check(Statement line)
    {
        Scalar[] lower = BoundOf(line.Type!, "lower").Items, upper = BoundOf(line.Type!, "upper").Items;
        foreach (var (name, _) in line.Declared)
        {
            var items = _variables[name].Items;
            if (!line.Type!.IsPlain || items.Where((item, n) => item.MayBeUndefined
                || !Law.IsAtMost(lower[n % lower.Length], item) || !Law.IsAtMost(item, upper[n % upper.Length])).Any())
            {
                OpenGuards.Add(line);
                Held.AddRange([.. items, .. lower, .. upper]);
            }
        }
    }

    private Exit Run(Statement statement)
    {
        if ((_depth == 0 && !_slice.IsKept(statement)) || _slice.IsDropped(statement))
        {
            return Exit.None;
        }

        try
        {
            return Follow(statement);
        }
        catch (NotFollowedException) when (_depth == 0 && !Leaves(statement))
        {
            Blur(statement);
            return Exit.None;
        }
    }

    private static bool Leaves(Statement statement) =>
        statement.Act == Act.Leave || (statement.Act != Act.Loop && statement.Body.Any(Leaves));

    private Exit Follow(Statement statement)
    {
        var parts = statement.Expressions;
        switch (statement.Act)
        {
            case Act.Declare:
                foreach (var (name, value) in statement.Declared)
                {
                    var blank = Blank(statement.Type!, MaxItems);
                    _variables[name] = value is null ? blank : Filled(blank, Evaluate(value));
                }

                break;
            case Act.Assign:
                var (sign, right) = (statement.Word[..^1], Evaluate(parts[1]));
                Assign(parts[0], sign == "" ? right : _library.Operate(sign, Evaluate(parts[0]), right));
                break;
            case Act.Tilde:
                _target.Add(Graph.Term(statement, Sampled(statement)));
                break;
            case Act.Target or Act.Jacobian:
                var sum = Evaluate(parts[0]);
                NotFollowedException.ThrowUnless(sum.Shape is not null);
                _target.AddRange(sum.Items);
                break;
            case Act.Call:
                Evaluate(parts[0]);
                break;
            case Act.If:
                var branch = statement.Body.ElementAtOrDefault(Holds(parts[0]) ? 0 : 1);
                return branch is null ? Exit.None : Run(branch);
            case Act.Loop:
                return Loop(statement);
            case Act.Block:
                return statement.Body.Select(Run).FirstOrDefault(exit => exit != Exit.None);
            case Act.Return:
                _returned = parts is [var result] ? Evaluate(result) : Value.Opaque(Graph);
                return Exit.Return;
            case Act.Leave:
                return statement.Word == "break" ? Exit.Break : Exit.Continue;
            case Act.Reject:
                throw new NotFollowedException();
        }

        return Exit.None;
    }

    private bool Holds(Expression condition) =>
        Evaluate(condition).Items is [{ IsKnown: true } truth] ? truth.Value != 0 : throw new NotFollowedException();

    private Exit Loop(Statement loop)
    {
        foreach (var value in Turns(loop))
        {
            NotFollowedException.ThrowUnless(Graph.Work++ < _workLimit);
            _variables[loop.Word] = value;
            if (Run(loop.Body[0]) is var exit and (Exit.Break or Exit.Return))
            {
                return exit == Exit.Return ? exit : Exit.None;
            }
        }

        return Exit.None;
    }

    private IEnumerable<Value> Turns(Statement loop)
    {
        while (loop.Word == "" && Holds(loop.Expressions[0]))
        {
            yield return _library.Number(0);
        }

        // Stan works out the end of a range anew at each turn.
        int Whole(Expression end) => Evaluate(end).Integer ?? throw new NotFollowedException();
        if (loop.Expressions is [var from, var to])
        {
            for (var turn = Whole(from); turn <= Whole(to); turn++)
            {
                yield return _library.Number(turn, isInteger: true);
            }
        }
        else if (loop.Word != "")
        {
            var all = Evaluate(loop.Expressions[0]);
            all = all.IsMatrix ? _library.Call("to_vector", [all]) : all;
            for (var turn = 1; turn <= (all.Shape?[0] ?? throw new NotFollowedException()); turn++)
            {
                yield return all.At(turn);
            }
        }
    }

    private Scalar Sampled(Statement tilde)
    {
        var (family, limits) = (tilde.Expressions[0].Word, tilde.Expressions[1..]);
        var operands = Array.ConvertAll(tilde.Expressions[0].Operands, Evaluate);
        if (tilde.Truncation is not { } text)
        {
            return Call($"{family}_lpdf", operands).Items[0];
        }

        Scalar Limit(Expression limit) =>
            Evaluate(limit) is { IsScalar: true } value ? value.Items[0] : throw new NotFollowedException();
        var lower = text.StartsWith("[,", StringComparison.Ordinal) ? Graph[double.NegativeInfinity] : Limit(limits[0]);
        var upper = text.EndsWith(",]", StringComparison.Ordinal) ? Graph[double.PositiveInfinity] : Limit(limits[^1]);
        return _laws.Sum(family, "lpdf", operands, (lower, upper));
    }

    /// <summary>A variable of one's type, with a copy of another's items.</summary>
    private Value Filled(Value variable, Value value) => variable.Shape is null
        ? Value.Opaque(Graph, value)
        : variable with { Items = value.Spread(Graph, variable.Items.Length) };

    private void Assign(Expression left, Value value)
    {
        NotFollowedException.ThrowUnless(left.Form == Form.Name || left is { Form: Form.Index, Word: "[" });
        if (left.Form == Form.Name)
        {
            _variables[left.Word] = Filled(_variables[left.Word], value);
            return;
        }

        // Stan joins x[i][j] into x[i, j], which differs only after an index that is not single.
        List<Expression> parts = [];
        var inner = 0;
        for (; left is { Form: Form.Index, Word: "[" }; left = left.Operands[0])
        {
            inner += parts is [] ? 0 : left.Operands.Length - 1;
            parts.InsertRange(0, left.Operands[1..]);
        }

        var whole = left.Form == Form.Name ? _variables[left.Word] : null;
        var indexes = whole is null ? null : Indexes(whole, [.. parts]);
        NotFollowedException.ThrowUnless(indexes is not null && indexes.Take(inner).All(index => index.IsSingle));
        var places = whole!.At(indexes).Places;
        foreach (var (place, item) in places.Zip(value.Spread(Graph, places.Length)))
        {
            whole.Items[place] = item;
        }
    }

    /// <summary>All that a statement sets, adds or rejects by may then depend on all that it mentions.</summary>
    private void Blur(Statement statement)
    {
        var lines = statement.All.Where(_slice.IsKept).ToList();
        var names = lines.SelectMany(_slice.Mentions).Distinct().Where(name => !_split.Flow.IsAccumulator(name));
        var blur = Value.Opaque(Graph, names.Select(Read).OfType<Value>());
        foreach (var line in lines)
        {
            // What an accumulator has gathered must stay in sight, and the density so far depends on everything.
            NotFollowedException.ThrowUnless(
                !line.Expressions.SelectMany(part => part.All).Any(part => part is { Form: Form.Call, Word: "target" })
                && (line is { Act: Act.Assign, Word: not "=" }
                || !_slice.Mentions(line).Any(_split.Flow.IsAccumulator)));
            foreach (var (name, _) in line == statement ? line.Declared : [])
            {
                _variables[name] = Blank(line.Type!, MaxItems);
            }

            foreach (var name in line.Assigned.Where(name => !_split.Flow.IsAccumulator(name)))
            {
                _variables[name] = Filled(_variables.GetValueOrDefault(name, blur), blur);
            }
        }

        var terms = _split.Terms.Where(term => term.Role != Role.Likelihood && lines.Contains(term.Root));
        _target.AddRange(terms.Select(term => Graph.Term(term.Place, blur.Items[0])));
        OpenGuards.UnionWith(lines.Where(line => line.Act == Act.Reject));
        Held.AddRange(MayReject(lines, []) ? blur.Items : []);
    }

    private bool MayReject(IEnumerable<Statement> lines, HashSet<string> seen) => lines.Any(
        line => line.Act == Act.Reject || line.Expressions.SelectMany(part => part.All).Any(
            part => part.Form == Form.Call && seen.Add(part.Word)
                && _syntax.Functions.Exists(one => one.Name == part.Word && MayReject(one.Body.All, seen))));
}
