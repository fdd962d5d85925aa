namespace Dovecote.Stan;

/// <summary>
/// Gives each term of a program's density its role. A density of data is likelihood and one of parameters is prior.
/// The other rules know the idioms that people use, and whatever two idioms could both explain is left unclear.
/// </summary>
internal sealed class Split
{
    private readonly Sources _sources;
    private readonly bool _isCube;

    /// <summary>Whether some term is plainly a density of data.</summary>
    private readonly bool _scoresData;

    /// <summary>Whether the likelihood is a formula, whose parts need not all mention the data.</summary>
    private readonly bool _isWrittenOut;

    /// <param name="code">A program that stanc accepts.</param>
    /// <param name="isCube">Whether its parameters all lie in the unit cube, which is then its prior by custom.</param>
    /// <exception cref="FormatException">Its syntax is not understood.</exception>
    public Split(string code, bool isCube)
    {
        Syntax = ProgramParser.Parse(code);
        Flow = new(Syntax);
        _sources = Flow.Sources;
        _isCube = isCube;
        Latents = new(Syntax, Flow);
        _scoresData = !Latents.Variables.IsZero
            || Terms.Exists(term => term.Value.Has(Marks.ScoresData) && HasParameters(term));
        _isWrittenOut = !_scoresData && Terms.Exists(
            term => HasParameters(term) && !term.Value.Has(Marks.Scores) && term.Value.Involves(_sources.Arrays));
        Terms.ForEach(term => term.Role = Syntax.MarkOf(term.Statement) ?? Syntax.MarkOf(term.Root) ?? Judge(term));
        Terms.ForEach(Settle);

        // One function may serve both sides, and only a density is surely a scalar, which can be taken out of a sum.
        bool AreMixed(IEnumerable<Term> terms) => terms.Select(term => term.Role).Distinct().Count() > 1;
        var tangled = Terms.GroupBy(term => term.Place).Where(AreMixed).SelectMany(terms => terms)
            .Concat(Terms.GroupBy(term => term.Statement)
                .Where(terms => terms.Key.Act is Act.Target or Act.Jacobian && AreMixed(terms))
                .SelectMany(terms => terms.Where(term => !term.Value.Has(Marks.Scores) && HasParameters(term))));
        tangled.ToList().ForEach(term => term.Role = Role.Unclear);
    }

    public Syntax Syntax { get; }

    public Flow Flow { get; }

    public Latents Latents { get; }

    public List<Term> Terms => Flow.Terms;

    /// <summary>
    /// The statements that could be either. So could a bound that the observations set: it may be the prior's own, or
    /// only say where the likelihood is zero.
    /// </summary>
    public IEnumerable<Statement> Doubts =>
        Flow.Bounds
            .Where(bound => bound.Origin.IsMadeOf(Flow.Scored) && !(bound.Variables & ~Latents.Variables).IsZero)
            .Select(bound => bound.Statement).Where(line => Syntax.MarkOf(line) != Role.Prior)
            .Concat(Latents.Doubts.Select(doubt => doubt.Declaration))
            .Concat(Terms.Where(term => term.Role == Role.Unclear).Select(term => term.Statement)).Distinct();

    private bool HasParameters(Term term) => term.Value.Involves(_sources.Parameters);

    /// <summary>The likelihood integrates over latent observations, so the prior can have no term in them.</summary>
    private Role Judge(Term term)
    {
        var (value, others) = (term.Value, _sources.Parameters & ~Latents.Variables);
        return !value.Involves(Latents.Variables) ? OfTerm(term)
            : !(value.Variates & Latents.Variables).IsZero
                ? ((value.Variates & others).IsZero ? Role.Likelihood : Role.Unclear)
            : !value.IsMadeOf(others) || OfTerm(term) == Role.Likelihood ? Role.Likelihood
            : Role.Unclear;
    }

    /// <summary>A Jacobian is the prior's, unless observations are transformed, as by Box and Cox.</summary>
    private Role OfTerm(Term term) =>
        term.IsJacobian && !Flow.Densities.Exists(one => one.Variate.IsMadeOf(term.Value.Values & _sources.Arrays))
            ? Role.Prior
        : !HasParameters(term)
            ? (term.Value.Has(Marks.ScoresData) || term.Value.Involves(Flow.Scored) ? Role.Likelihood : Role.Constant)
        : term.Density is { } density ? OfDensity(term, density)
        : (term.Value.Marks & Marks.Scores) switch
        {
            Marks.None => OfFormula(term),
            Marks.ScoresData => Role.Likelihood,
            Marks.ScoresBlend => OfBlend(term.Value),
            Marks.ScoresParameters when _scoresData => term.Value.Involves(Flow.Scored) ? Role.Unclear : Role.Prior,
            Marks.ScoresParameters when _isCube => Role.Likelihood,
            Marks.ScoresParameters when !term.Value.Involves(_sources.Arrays) => Role.Prior,
            _ => Role.Unclear,
        };

    private Role OfDensity(Term term, Density density)
    {
        if (!density.Variate.Involves(_sources.Parameters) || density.IsFilled)
        {
            // Censored data add a distribution function. A truncation subtracts one, and Settle finds whose it is.
            return density.IsCumulative && term.IsNegative && !term.Value.Involves(Flow.Scored)
                ? Role.Unclear
                : Role.Likelihood;
        }

        var isDirect = _sources.IsParameter(density.Subject.Variable);
        var hasArrays = Origin.Of(density.Arguments).Involves(_sources.Arrays);
        return density.Variate.IsMadeOf(_sources.Arrays) ? OfBlend(density.Variate)
            : term.Value.Has(Marks.ScoresData) || MayBeReversed(term, density) ? Role.Unclear
            : _scoresData || _isWrittenOut ? Role.Prior
            : _isCube && !isDirect ? Role.Likelihood
            : density.Variate.IsMadeOf(_sources.Data) || (hasArrays && density.Body is not null) ? Role.Unclear
            : Role.Prior;
    }

    /// <summary>
    /// A density of residuals is the likelihood if nothing else is. One of a function of half-missing data may be both.
    /// </summary>
    private Role OfBlend(Origin variate) => _scoresData || variate.Has(Marks.Merged) ? Role.Unclear : Role.Likelihood;

    /// <summary>
    /// Whether it may be a likelihood with its two sides exchanged, mu ~ normal(y, 1), as a symmetric density allows.
    /// It then gives a parameter more densities than one.
    /// </summary>
    private bool MayBeReversed(Term term, Density density)
    {
        var location = density.Arguments.FirstOrDefault();
        if (density.IsCumulative || !(location | density.Variate).IsMadeOf(_sources.Data & ~_sources.Counts))
        {
            return false;
        }

        var isBroadcast = density.Call.Operands is [var subject, { Form: Form.Name } data, ..]
            && _sources.TypeOf(subject.Word)?.IsScalar == true && _sources.TypeOf(data.Word)?.IsScalar == false;
        bool Overlaps(Term other) =>
            !ReferenceEquals(other, term) && other.Density is { IsCumulative: false } second
            && !second.Variate.IsMadeOf(_sources.Arrays)
            && second.Variate.IsMadeOf(density.Variate.Values & _sources.Parameters)
            && term.Branches.Zip(other.Branches).All(pair => pair.First == pair.Second)
            && (second.Subject.Form != Form.Index || density.Subject.Form != Form.Index
                || Syntax.KeyOf(second.Subject) == Syntax.KeyOf(density.Subject));
        return isBroadcast || (term.IsRepeated && location.IsMadeOf(_sources.Arrays)) || Terms.Exists(Overlaps);
    }

    /// <summary>For a term with no density in it: a Jacobian, a normalising factor, or a density written out.</summary>
    private Role OfFormula(Term term)
    {
        var value = term.Value;
        var isCounted = term.IsRepeated || value.Has(Marks.Counted) || value.IsMadeOf(_sources.Counts);
        return value.Involves(Flow.Scored) ? Role.Likelihood
            : value.Involves(_sources.Arrays) ? (_scoresData ? Role.Unclear : Role.Likelihood)
            : _scoresData ? (isCounted || value.IsMadeOf(_sources.Data) ? Role.Unclear : Role.Prior)
            : _isCube || (_isWrittenOut && isCounted) ? Role.Likelihood
            : Role.Unclear;
    }

    /// <summary>
    /// A constant or a truncation goes with the density that it stands beside, or that it normalises.
    /// </summary>
    private void Settle(Term term)
    {
        var isTruncation = term is { Role: Role.Unclear, IsNegative: true, Density.IsCumulative: true };
        if (term.Role != Role.Constant && !isTruncation)
        {
            return;
        }

        string KeyOf(Density density) =>
            density.Family + string.Join(',', density.Call.Operands.Skip(1).Select(Syntax.KeyOf));
        Role? Shared(Func<Term, bool> isKin) =>
            Terms.Where(other => HasParameters(other) && other.Density?.IsCumulative != true && isKin(other))
                .Select(other => other.Role).Distinct().ToList() is [var role] ? role : null;
        term.Role = Shared(other => other.Root == term.Root)
            ?? Shared(other => term.Density is { } own && other.Density is { } second && KeyOf(own) == KeyOf(second))
            ?? (term.Statement == term.Root ? term.Role : Role.Unclear);
    }
}
