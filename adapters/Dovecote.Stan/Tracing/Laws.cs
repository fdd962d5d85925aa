using Dovecote.Distributions;

namespace Dovecote.Stan;

/// <summary>One of Stan's distributions of a real number, with its arguments.</summary>
internal sealed record Law(string Family, Scalar[] Arguments)
{
    /// <summary>Whether the arguments are in their domains, as far as their ranges show.</summary>
    public bool IsValid => Families.Accepts(Family, Arguments)
        && (Family != "uniform" || !(Arguments[0].Range.High > Arguments[1].Range.Low));

    /// <summary>Null if the core lacks the family, or the arguments are out of their domains.</summary>
    public Distribution? With(double[] arguments)
    {
        try
        {
            var law = Array.TrueForAll(arguments, double.IsFinite) && PriorCatalogue.Names.Contains(Family)
                ? PriorCatalogue.Find(Family).Create(arguments)
                : null;
            (law as Family)?.IsUsedOnce = true;
            return law;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    /// <summary>Its lpdf, lcdf or lccdf.</summary>
    public Scalar At(Graph graph, string function, Scalar x) => graph.ApplyUnless(
        $"{Family}_{function}",
        [x, .. Arguments],
        () => function != "lpdf" && Families.IsSymmetric(Family) && x == Arguments[Families.LocationOf(Family)]
            ? -Math.Log(2)
            : x.IsKnown && With(Array.ConvertAll(Arguments, argument => argument.Value)) is { } known
                ? function switch
                {
                    "lpdf" => known.LogDensity(x.Value),
                    "lcdf" => known.TailsOf(x.Value).LogBelow,
                    _ => known.TailsOf(x.Value).LogAbove,
                }
                : null);

    /// <summary>The log of its mass between two limits, in the form in which people write a truncation.</summary>
    public Scalar LogMass(Graph graph, Scalar lower, Scalar upper)
    {
        var start = Families.StartsAtArgument(Family) ? Arguments[0]
            : graph[Families.IsOnTheLine(Family) ? double.NegativeInfinity : 0];
        var end = Family == "uniform" ? Arguments[1]
            : graph[Families.IsOnUnitInterval(Family) ? 1 : double.PositiveInfinity];
        return (IsAtMost(lower, start), IsAtMost(end, upper)) switch
        {
            (true, true) => graph[0],
            (false, true) => At(graph, "lccdf", lower),
            (true, false) => At(graph, "lcdf", upper),
            _ => graph.Apply("log_diff_exp", At(graph, "lcdf", upper), At(graph, "lcdf", lower)),
        };
    }

    /// <summary>Whether one is surely no greater than another.</summary>
    public static bool IsAtMost(Scalar first, Scalar second) => first == second || first.Range.High <= second.Range.Low
        || double.IsNegativeInfinity(first.Value) || double.IsPositiveInfinity(second.Value);
}

/// <summary>Turns a vectorised call of one of Stan's densities into a sum, with a part for each variate.</summary>
internal sealed class Laws(Graph graph)
{
    /// <param name="family">The distribution.</param>
    /// <param name="function">lpdf, lcdf or lccdf; any other is opaque.</param>
    /// <param name="operands">The variate and the arguments.</param>
    /// <param name="limits">Those of a truncation.</param>
    public Scalar Sum(string family, string function, Value[] operands, (Scalar Lower, Scalar Upper)? limits = null)
    {
        var isFollowed = operands[0].Shape is not null && function is "lpdf" or "lcdf" or "lccdf";
        var sum = !isFollowed ? null
            : Families.IsUnivariate(family) ? OfScalars(family, function, operands, limits)
            : limits is null && function == "lpdf" && Families.Has(family) ? OfContainers(family, operands)
            : null;
        Scalar[] others = limits is var (lower, upper) ? [lower, upper] : [];
        return sum ?? graph.Opaque(operands.SelectMany(operand => operand.Items).Concat(others));
    }

    private Scalar? OfScalars(string family, string function, Value[] operands, (Scalar, Scalar)? limits)
    {
        if (family == "std_normal")
        {
            return OfScalars("normal", function, [operands[0], Value.Of(graph[0]), Value.Of(graph[1])], limits);
        }

        // An argument of unknown size might score a single variate many times.
        var sized = Array.Find(operands, operand => operand.Shape is [_, ..]);
        if (sized is null && Array.Exists(operands, operand => operand.Shape is null))
        {
            return null;
        }

        var columns = Array.ConvertAll(operands, operand => operand.Spread(graph, sized?.Items.Length ?? 1));
        return graph.Sum(columns[0].Select((x, n) =>
        {
            var law = new Law(family, [.. columns.Skip(1).Select(column => column[n])]);
            var density = law.At(graph, function, x);
            return limits is var (lower, upper)
                ? graph.Subtract(graph.Apply(Scalar.Truncated, density, lower, upper), law.LogMass(graph, lower, upper))
                : density;
        }));
    }

    /// <summary>A vector, or an array of them, is matched with a location that may be either too.</summary>
    private Scalar? OfContainers(string family, Value[] operands)
    {
        var variate = operands[0];
        var location = Families.IsMultivariate(family) || family == "dirichlet"
            ? operands[1 + Families.LocationOf(family)]
            : null;
        if (variate.ArrayRank == 0 && location?.ArrayRank > 0)
        {
            return null;
        }

        Scalar Pack(Value value) => value.Shape is null or [] ? value.Items[0] : graph.Apply(Scalar.Pack, value.Items);
        bool IsMany(Value value) => value is { ArrayRank: > 0, Shape: not null };
        var shared = Array.ConvertAll(operands, operand => IsMany(operand) ? null : Pack(operand));
        return graph.Sum(Enumerable.Range(1, IsMany(variate) ? variate.Shape![0] : 1).Select(n => graph.Apply(
            $"{family}_lpdf", [.. operands.Select((operand, i) => shared[i] ?? Pack(operand.At(n)))])));
    }
}
