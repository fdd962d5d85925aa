using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Dovecote.Stan;

/// <summary>Finds the conditionals among the summands of a traced prior.</summary>
internal sealed class Conditionals
{
    /// <summary>A covariance that is written entry by entry is tried up to this size, at so many points.</summary>
    private const int MaxTriedSize = 10, Trials = 200;

    /// <summary>Where there are more than this, a loop has written them all alike.</summary>
    private const int MaxTriedMatrices = 20;

    private readonly Graph _graph;
    private readonly Dictionary<Scalar, Piece> _pieces = [];
    private readonly Dictionary<Scalar, bool> _covariances = [];
    private readonly Dictionary<Scalar, Recipe> _recipes = [];

    /// <summary>For each piece, the densities that have it as their variate.</summary>
    private readonly ILookup<Piece, Scalar> _densities;

    /// <param name="trace">The prior.</param>
    /// <param name="weights">Its summands, each with the number of times that it is added.</param>
    public Conditionals(Trace trace, Dictionary<Scalar, double> weights)
    {
        _graph = trace.Graph;
        var pieces = trace.Parameters.SelectMany(parameter => parameter.Pieces).ToList();
        pieces.ForEach(piece => Array.ForEach(piece.Elements, element => _pieces[element] = piece));
        _densities = weights.Where(part => part.Value == 1)
            .SelectMany(part => VariatesOf(part.Key), (part, piece) => (Piece: piece, Density: part.Key))
            .ToLookup(pair => pair.Piece, pair => pair.Density);

        // A density of several pieces is found from the first.
        var found = pieces.Select(Of).OfType<Conditional>().ToList();
        var counts = found.CountBy(conditional => conditional.Mass).ToDictionary();
        All = found.FindAll(one => one.Mass.IsKnown
            ? one.Mass.Value > double.NegativeInfinity
            : weights.GetValueOrDefault(one.Mass) == -counts[one.Mass]);
    }

    public List<Conditional> All { get; }

    private static string? FamilyOf(Scalar density) =>
        density.Word.EndsWith("_lpdf", StringComparison.Ordinal) ? density.Word[..^"_lpdf".Length] : null;

    private IEnumerable<Piece> VariatesOf(Scalar part)
    {
        var density = part.Word == Scalar.Truncated ? part.Operands[0] : part;
        if (FamilyOf(density) is not { } family)
        {
            return [];
        }

        if (!Families.IsUnivariate(family))
        {
            return density.Operands[0].Operands.Where(_pieces.ContainsKey).Select(item => _pieces[item]).Distinct();
        }

        return RecipeOf(part, density, family) is { } recipe ? [_pieces[(_recipes[part] = recipe).Element]] : [];
    }

    /// <summary>A density of a difference, such as x[t] - x[t - 1], is taken as that of its last element.</summary>
    private Recipe? RecipeOf(Scalar part, Scalar density, string family)
    {
        var summands = density.Operands[0].Summands().ToList();
        var own = summands.Where(summand => _pieces.ContainsKey(summand.Part)).DefaultIfEmpty()
            .MaxBy(summand => summand.Part?.Id);
        if (own.Part is not { } element)
        {
            return null;
        }

        var piece = _pieces[element];
        var (lower, upper) = (piece.Kind == "positive_ordered" ? _graph[0] : piece.Lower, piece.Upper);
        if (part.Word == Scalar.Truncated)
        {
            var (from, to) = (part.Operands[1], part.Operands[2]);
            lower = Law.IsAtMost(lower, from) ? from : Law.IsAtMost(from, lower) ? lower : null;
            upper = Law.IsAtMost(to, upper) ? to : Law.IsAtMost(upper, to) ? upper : null;
        }

        summands.Remove(own);
        var shift = _graph.Sum(summands.Select(summand => _graph.Apply("*", _graph[summand.Weight], summand.Part)));
        return lower is null || upper is null || !(element == density.Operands[0] || piece.IsFree)
            ? null
            : new(element, new(family, density.Operands[1..]), lower, upper) { Weight = own.Weight, Shift = shift };
    }

    private Conditional? Of(Piece piece)
    {
        Scalar[] densities = [.. _densities[piece]];
        var conditional = densities switch
        {
            [] => Flat(piece),
            _ when Array.TrueForAll(densities, _recipes.ContainsKey) => OfScalars(piece, densities),
            [var only] => piece.Kind == Piece.Real ? OfVector(piece, only) : OfConstrained(piece, only),
            _ => null,
        };
        return conditional is null || Array.Exists(conditional.Parents, parent => parent.MayBeUndefined)
            ? null
            : conditional;
    }

    private Conditional? Flat(Piece piece)
    {
        var (lower, upper) = (piece.Lower, piece.Upper);
        var isEndless = double.IsNegativeInfinity(lower.Value) || double.IsPositiveInfinity(upper.Value);
        var mass = piece.Kind switch
        {
            Piece.Real when !isEndless => _graph.Apply("log", _graph.Subtract(upper, lower)),
            Piece.Real or "ordered" or "positive_ordered" or "cov_matrix" => _graph[double.PositiveInfinity],
            "simplex" => _graph[-SpecialFunctions.GammaLn(piece.Items.Length)],
            _ => null,
        };
        return mass is null ? null : new([piece], [], [lower, upper], mass)
        {
            Recipes = isEndless ? [] : [new(piece.Items[0], new("uniform", [lower, upper]), lower, upper)],
        };
    }

    /// <summary>A number, or an ordered vector whose elements all have one law, and so any order equally.</summary>
    private Conditional? OfScalars(Piece piece, Scalar[] densities)
    {
        var recipes = Array.ConvertAll(densities, density => _recipes[density]);
        var (first, count) = (recipes[0], piece.Items.Length);
        var isOneEach = recipes.Length == count && recipes.DistinctBy(recipe => recipe.Element).Count() == count;
        if (piece.Kind is not (Piece.Real or "ordered" or "positive_ordered") || !isOneEach || !first.Law.IsValid
            || Array.Exists(
                recipes, other => other.Law.Family != first.Law.Family || !other.Parents.SequenceEqual(first.Parents)))
        {
            return null;
        }

        var factor = -SpecialFunctions.FactorialLn(count) - Math.Log(Math.Abs(first.Weight));
        var mass = _graph.Apply("*", _graph[count], first.Law.LogMass(_graph, first.Lower, first.Upper));
        return new([piece], densities, [.. first.Parents, piece.Lower, piece.Upper], _graph.Sum([mass, _graph[factor]]))
        {
            Recipes = recipes,
        };
    }

    private Conditional? OfConstrained(Piece piece, Scalar density)
    {
        var (family, arguments) = (FamilyOf(density)!, density.Operands[1..]);
        return Families.TypeOf(family) == piece.Kind && density.Operands[0].Operands.SequenceEqual(piece.Items)
            && Families.Accepts(family, arguments)
            && (!family.Contains("wishart", StringComparison.Ordinal)
                || (!(arguments[0].Range.Low < Math.Sqrt(piece.Items.Length) - 1)
                && IsCovariance(arguments[1], family)))
                ? new([piece], [density], arguments, _graph[0])
                : null;
    }

    private Conditional? OfVector(Piece first, Scalar density)
    {
        var (family, items, arguments) = (FamilyOf(density)!, density.Operands[0].Operands, density.Operands[1..]);
        if (!Families.IsMultivariate(family) || items[0] != first.Items[0] || items.Distinct().Count() < items.Length
            || !Array.TrueForAll(
                items, item => _pieces.TryGetValue(item, out var piece) && piece.IsFree
                    && _densities[piece].Count() == 1)
            || !Families.Accepts(family, arguments) || !IsCovariance(arguments[^1], family))
        {
            return null;
        }

        var power = family.EndsWith("cholesky", StringComparison.Ordinal) ? 1
            : family.EndsWith("prec", StringComparison.Ordinal) ? -0.5 : 0.5;
        Scalar Entry(Scalar pack, int at, double otherwise) =>
            pack.Word == Scalar.Pack && at < pack.Operands.Length ? pack.Operands[at] : _graph[otherwise];
        Scalar Scale(int i) => _graph.Apply("pow", Entry(arguments[^1], i * (items.Length + 1), 1), _graph[power]);
        Law Rough(int i) => new("normal", [Entry(arguments[^2], i, 0), Scale(i)]);
        return new(Array.ConvertAll(items, item => _pieces[item]), [density], arguments, _graph[0])
        {
            Recipes = [.. items.Select((item, i) => new Recipe(item, Rough(i), first.Lower, first.Upper))],
        };
    }

    /// <summary>False if a matrix is seen to be no covariance, or no factor of one, for some parameters.</summary>
    private bool IsCovariance(Scalar matrix, string family)
    {
        var entries = matrix.Word == Scalar.Pack ? matrix.Operands : [];
        var size = (int)Math.Sqrt(entries.Length);
        bool IsDefinite(RandomStream random)
        {
            var values = new Dictionary<Scalar, double>();
            foreach (var element in ElementsOf(entries))
            {
                values[element] = _pieces[element].Kind == Piece.Real ? Within(element.Range, random) : double.NaN;
            }

            // The diagonal is raised by more than rounding could have lowered any eigenvalue.
            var tried = CreateMatrix.Dense(
                size, size, (i, j) => entries[(i * size) + j].Evaluate(values) * (i == j ? 1 + 1e-8 : 1));
            return !tried.ForAll(double.IsFinite) || tried.Evd(Symmetricity.Symmetric).EigenValues[0].Real >= 0;
        }

        var random = new RandomStream(0);
        return _covariances.TryGetValue(matrix, out var known) ? known : _covariances[matrix] =
            entries.Where((_, n) => n % (size + 1) == 0).All(entry => !entry.Range.Leaves(Interval.Positive))
            && (entries is [] || size > MaxTriedSize || family.EndsWith("cholesky", StringComparison.Ordinal)
                || _covariances.Count >= MaxTriedMatrices || Enumerable.Range(0, Trials).All(_ => IsDefinite(random)));
    }

    private static IEnumerable<Scalar> ElementsOf(Scalar[] roots)
    {
        HashSet<Scalar> seen = [.. roots];
        for (Stack<Scalar> waiting = new(seen); waiting.TryPop(out var next);)
        {
            Array.ForEach([.. next.Operands.Where(seen.Add)], waiting.Push);
        }

        return seen.Where(scalar => scalar.Word == Scalar.Element).OrderBy(scalar => scalar.Id);
    }

    private static double Within(Interval range, RandomStream random) =>
        (double.IsFinite(range.Low), double.IsFinite(range.High)) switch
        {
            (true, true) => range.Low + (random.NextOpen() * (range.High - range.Low)),
            (true, false) => range.Low + Math.Exp(random.NextNormal()),
            (false, true) => range.High - Math.Exp(random.NextNormal()),
            _ => range.IsUnknown ? double.NaN : random.NextNormal(),
        };
}
