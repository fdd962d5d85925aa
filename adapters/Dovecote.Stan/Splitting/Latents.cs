using System.Globalization;
using System.Numerics;

namespace Dovecote.Stan;

/// <summary>
/// Finds the parameters that stand for observations: values that are missing, censored or rounded, and the utilities
/// of a probit. Integrating their density between their bounds gives the probability of what was seen, so they and
/// that density belong to the likelihood, and the prior is over the other parameters.
/// </summary>
internal sealed class Latents
{
    private readonly Syntax _syntax;
    private readonly Flow _flow;
    private readonly Sources _sources;
    private readonly List<Density> _densities;

    public Latents(Syntax syntax, Flow flow)
    {
        (_syntax, _flow, _sources) = (syntax, flow, flow.Sources);
        _densities = flow.Densities.FindAll(density => !density.IsCumulative);
        foreach (var line in syntax["parameters"])
        {
            foreach (var (name, _) in line.Declared)
            {
                var role = Judge(_sources[name], line);
                Variables |= role == Role.Likelihood ? _sources[name] : 0;
                Doubts.AddRange(role == Role.Unclear ? [(name, line)] : []);
            }
        }
    }

    public BigInteger Variables { get; }

    /// <summary>The parameters that could be either.</summary>
    public List<(string Name, Statement Declaration)> Doubts { get; } = [];

    public bool Contains(string name) => !(_sources[name] & Variables).IsZero;

    private Role Judge(BigInteger variable, Statement declaration)
    {
        var own = _densities.FindAll(density => density.Variate.IsMadeOf(variable));
        var marks = _flow.Terms.Where(term => !(term.Value.Variates & variable).IsZero)
            .Select(term => _syntax.MarkOf(term.Statement) ?? _syntax.MarkOf(term.Root)).ToList();
        if (marks is [] || marks.Contains(Role.Prior))
        {
            return Role.Prior;
        }

        var isMarked = marks.Contains(Role.Likelihood);
        return _syntax.MarkOf(declaration)
            ?? (own.TrueForAll(density => density.IsFilled) ? Role.Likelihood
                : own.Exists(density => density.IsFilled) ? (isMarked ? Role.Prior : Role.Unclear)
                : own.Exists(density => density.Variate.IsMadeOf(_sources.Arrays))
                    ? OfResiduals(variable, declaration.Type!, own)
                : OfBounded(variable, declaration.Type!, own, isMarked));
    }

    /// <summary>
    /// A parameter within residuals is an ordinary one. But one for each observation, with one bound and no density of
    /// its own, may be the size of a utility whose sign the data give.
    /// </summary>
    private Role OfResiduals(BigInteger variable, DeclaredType type, List<Density> own)
    {
        string SizesOf(DeclaredType one) => string.Join(',', one.Sizes.Select(_syntax.KeyOf));
        var alike = _sources.Of(
            _syntax["data"].Concat(_syntax["transformed data"])
                .Where(line => line.Type is { } other && SizesOf(other) == SizesOf(type))
                .SelectMany(line => line.Declared, (_, one) => one.Name));
        return BoundsOf(variable).Count == 1 && IsLeaf(variable)
            && own.TrueForAll(density => density.Variate.IsMadeOf(alike & _sources.Arrays))
                ? Role.Unclear
                : Role.Prior;
    }

    /// <summary>
    /// The signs of an observation are that data have the same density, that nothing else uses the parameter, and that
    /// data give each element its own bounds. A bound that cuts nothing off says nothing.
    /// </summary>
    private Role OfBounded(BigInteger variable, DeclaredType type, List<Density> own, bool isMarked)
    {
        var bounds = BoundsOf(variable);
        var isShifted = own.Exists(one => one.Variate.Has(Marks.Computed) && one.Variate.IsMadeOf(_sources.Data));
        if (!isShifted && type.Element is not ("ordered" or "positive_ordered")
            && !own.Exists(density => bounds.Exists(bound => Cuts(bound, density))))
        {
            return Role.Prior;
        }

        var (limits, arguments) =
            (Origin.Of(bounds.Select(bound => bound.Origin)), Origin.Of(own.SelectMany(one => one.Arguments)));
        var learns = (limits | arguments).Involves(_sources.Parameters & ~variable);
        var isFromData = isShifted || limits.Involves(_sources.Data);
        var isEach = !type.IsScalar && bounds.Exists(bound => DiffersByElement(bound.Value));
        var hasTwin = own.Exists(HasTwin);
        var hasMirror = !type.IsScalar && bounds is [var only] && own.Exists(one => HasMirror(one, only));
        if (isMarked && learns)
        {
            return Role.Likelihood;
        }

        if (!IsLeaf(variable))
        {
            return !learns ? Role.Prior
                : hasTwin && isFromData ? Role.Likelihood
                : hasTwin || hasMirror || isEach ? Role.Unclear
                : Role.Prior;
        }

        return hasMirror || (hasTwin && (learns || isFromData || !type.IsScalar)) ? Role.Likelihood
            : !learns || (bounds is [var half] && own.TrueForAll(one => Halves(half, one)))
                ? (isEach ? Role.Unclear : Role.Prior)
            : isEach || arguments.Involves(_sources.Arrays) ? Role.Likelihood
            : isFromData || (bounds is not [] && !type.IsScalar && !_sources.Data.IsZero) ? Role.Unclear
            : Role.Prior;
    }

    private List<Bound> BoundsOf(BigInteger variable) =>
        _flow.Bounds.FindAll(bound => !(bound.Variables & variable).IsZero);

    /// <summary>Whether data have a like density.</summary>
    private bool HasTwin(Density density) => _densities.Exists(
        other => (other.IsFilled || !other.Variate.Involves(_sources.Parameters)) && AreAlike(density, other));

    /// <summary>Whether only its own densities and its own Jacobian depend on it.</summary>
    private bool IsLeaf(BigInteger variable) =>
        _densities.TrueForAll(one => one.Variate.IsMadeOf(variable) || !Origin.Of(one.Arguments).Involves(variable))
        && _flow.Terms.TrueForAll(term => !term.Value.Involves(variable) || !(term.Value.Variates & variable).IsZero
            || term.IsJacobian || !term.Value.Involves(~variable));

    /// <summary>Whether each argument has the same parameters in both or, if there are none, the same text.</summary>
    private bool AreAlike(Density first, Density second)
    {
        IEnumerable<BigInteger> Parents(Density one) => one.Arguments.Select(part => part.Both & _sources.Parameters);
        return first.Family == second.Family && Parents(first).SequenceEqual(Parents(second))
            && (Parents(first).Any(parents => !parents.IsZero)
            || ArgumentsOf(first).SequenceEqual(ArgumentsOf(second)));
    }

    private string[] ArgumentsOf(Density density) => [.. density.Call.Operands.Skip(1).Select(KeyOf)];

    /// <summary>Whether a like density has the other side of the same bound, as in a probit.</summary>
    private bool HasMirror(Density density, Bound bound) => _flow.Bounds.Exists(
        opposite => opposite.IsLower != bound.IsLower && KeyOf(opposite.Value) == KeyOf(bound.Value)
            && _densities.Exists(other => other.Variate.IsMadeOf(opposite.Variables) && AreAlike(density, other)));

    private bool Halves(Bound bound, Density density) => Families.IsSymmetric(density.Family)
        && KeyOf(bound.Value) == (ArgumentsOf(density).ElementAtOrDefault(Families.LocationOf(density.Family)) ?? "0");

    /// <summary>False if the bound is the end of the density's support, or the density is truncated there.</summary>
    private bool Cuts(Bound bound, Density density)
    {
        var (family, arguments, limit) = (density.Family, ArgumentsOf(density), KeyOf(bound.Value));

        // The program's own density is taken to end at 0 or 1 if its parameter does, unless data have it too.
        var isOpen = Families.IsOnTheLine(family) || Families.IsMultivariate(family)
            || (density.Body is not null && HasTwin(density));
        var end = bound.IsLower
            ? (Families.StartsAtArgument(family) ? arguments[0] : "0")
            : (family == "uniform" ? arguments[1] : Families.IsPositive(family) ? null : "1");
        bool IsCorrection(Expression part) =>
            part.Form == Form.Call && new Density(part, default, [], null) is { IsCumulative: true } tail
            && tail.Family == family && KeyOf(tail.Subject) == limit && ArgumentsOf(tail).SequenceEqual(arguments);
        bool Truncates(Term term) => term.Place is Expression sum
            ? term.IsNegative && sum.All.Any(IsCorrection)
            : term.Density!.Call == density.Call && term.Statement.Expressions.Skip(1).Any(at => KeyOf(at) == limit);
        return (isOpen || limit != end) && family != "von_mises" && !_flow.Terms.Exists(Truncates);
    }

    private bool DiffersByElement(Expression bound) => bound switch
    {
        { Form: Form.Name } => !(_sources[bound.Word] & _sources.Arrays).IsZero,
        { Form: Form.Call, Word: "min" or "max" or "mean" or "sd" or "sum" or "variance" or "size" or "rows" } => false,
        { Form: Form.Index } when bound.Operands.Skip(1).All(
            index => index.Form == Form.Literal || _sources.TypeOf(index.Word)?.IsScalar == true) => false,
        _ => bound.Operands.Any(DiffersByElement),
    };

    /// <summary>The text, with 0.0 the same as 0.</summary>
    private string KeyOf(Expression expression) =>
        double.TryParse(_syntax.KeyOf(expression), CultureInfo.InvariantCulture, out var number)
            ? Text.Of($"{number:R}")
            : _syntax.KeyOf(expression);
}
