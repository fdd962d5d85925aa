namespace Dovecote.Stan;

/// <summary>What can be learnt of a Stan model from its text and from its density, before it is sampled.</summary>
/// <param name="posterior">The model.</param>
/// <param name="options">How it was loaded.</param>
/// <param name="isCube">Whether its reference is the unit cube.</param>
internal sealed class WrittenProgram(StanInstance posterior, StanOptions options, bool isCube) : IWrittenModel
{
    private const string Withheld = "so there is no marginal likelihood, and log Z must not be used to compare models";

    /// <summary>A prior within this of a mass of 1, and three of its errors, was meant to be normalised.</summary>
    private const double Normalised = 1e-4;

    private readonly Lock _lock = new();
    private bool _isProper;
    private WrittenPrior? _prior;
    private Split? _split;
    private Proof? _proof;

    private ProgramText Program => posterior.Library.Program!;

    private Split Split => _split ??= new(Program.Code, isCube);

    /// <summary>Compiles the program of the prior ahead of a run, if the run looks set to need one.</summary>
    public static void Precompile(ProgramText program, StanOptions options)
    {
        try
        {
            if (new Split(program.Code, isCube: false) is var split && !split.Doubts.Any()
                && Proof.Of(split, options.DataJson, options.Cancellation) is { Improper: [], Rest: { } rest })
            {
                Compile(program, new(rest), options);
            }
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // A run says why it has no marginal likelihood.
        }
    }

    public void RequireProperPosterior(CancellationToken cancellation)
    {
        lock (_lock)
        {
            if (!_isProper && !isCube
                && new EndlessRay(Section.Whole(posterior, cancellation), Axes(cancellation)).Find() is { } direction)
            {
                throw new ModelFailureException(
                    $"The posterior is improper: its density never falls {direction}, on Stan's unconstrained scale, " +
                    "so it has no mean and no evidence. Give a proper prior to what is named.");
            }

            _isProper = true;
        }
    }

    public WrittenPrior Prior(CancellationToken cancellation)
    {
        lock (_lock)
        {
            return _prior ??= options.HasPrior ? new(PriorStatus.Given) { Mass = new(0, 0) }
                : posterior.Library.Program is null ? new(PriorStatus.Unread)
                : Read(cancellation);
        }
    }

    private static StanLibrary Compile(ProgramText program, PriorProgram prior, StanOptions options)
    {
        var text = program.Rewritten(prior.Code, "the prior of");
        return new(Native.SharedLibrary.OpenImmutable(new StanCompiler(options).Compile(text)), text);
    }

    private static WrittenPrior Unclear(string cause, string cure) =>
        new(PriorStatus.Unclear) { Warning = $"{cause}, so the marginal likelihood is withheld. {cure}" };

    private static string VariablesOf(IEnumerable<string> coordinates) =>
        Text.Some(coordinates.Select(StanInstance.VariableOf).Distinct());

    /// <summary>
    /// Following every axis costs the square of the dimension. A parameter whose prior is proved proper can run off
    /// only where the likelihood is unbounded, so the ends of each such array stand for the rest of it.
    /// </summary>
    private IEnumerable<int> Axes(CancellationToken cancellation)
    {
        HashSet<string> proved = [];
        try
        {
            if (posterior.Library.Program is not null && !Split.Doubts.Any()
                && Prove(cancellation) is { Improper: [] } proof)
            {
                proved.UnionWith(proof.Chain.SelectMany(one => one.Pieces, (_, piece) => piece.Variable));
            }
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // Reading the prior says what went wrong.
        }

        return Enumerable.Range(0, posterior.CoordinateNames.Length)
            .GroupBy(i => StanInstance.VariableOf(posterior.CoordinateNames[i]))
            .SelectMany(axes => proved.Contains(axes.Key) ? axes.Take(1).Union(axes.TakeLast(1)) : axes)
            .Where(i => i < posterior.Dimension);
    }

    private Proof Prove(CancellationToken cancellation) =>
        _proof ??= Proof.Of(Split, options.DataJson ?? "{}", cancellation);

    private WrittenPrior Read(CancellationToken cancellation)
    {
        try
        {
            var split = Split;
            var prior = split.Latents.Doubts is [_, ..] ? AskAbout(split.Latents.Doubts)
                : split.Doubts.Any() ? Ask(split.Doubts)
                : Measure(split, cancellation);
            var lines =
                split.Terms.DistinctBy(term => (term.Place, term.Role)).OrderBy(term => term.Place.Start).Select(
                term => $"{term.Role.ToString().ToLowerInvariant(),-10}  {Program.PlaceOf(term.Place.Start)}: " +
                    string.Join(' ', split.Syntax.TextOf(term.Place).Split(
                        (char[]?)null, StringSplitOptions.RemoveEmptyEntries)));
            return prior with { Lines = [.. lines] };
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // The draws do not depend on this reading, so no fault in it may stop them.
            cancellation.ThrowIfCancellationRequested();
            return Unclear(
                $"The prior could not be taken from the program ({error.Message.TrimEnd('.')})",
                "Give it as a program of its own, with --prior.");
        }
    }

    private WrittenPrior Ask(IEnumerable<Statement> doubts) => Unclear(
        "The prior cannot be told from the likelihood at " +
        Text.Some(doubts.Select(line => Program.PlaceOf(line.Start)).Distinct()),
        "End each such statement with '// dovecote: prior' or '// dovecote: likelihood', and divide one that is " +
        "both. Or give the prior with --prior.");

    private WrittenPrior AskAbout(List<(string Name, Statement Declaration)> doubts) => Unclear(
        "The text does not show whether " +
        Text.Some(doubts.Select(doubt => $"{doubt.Name} ({Program.PlaceOf(doubt.Declaration.Start)})")) +
        " may stand for observations that are censored, rounded or missing",
        "End the declaration with '// dovecote: likelihood' if it does, and with '// dovecote: prior' if it is an " +
        "ordinary parameter.");

    private static WrittenPrior Improper(IEnumerable<string> coordinates) => new(PriorStatus.Improper)
    {
        Warning = $"The prior of {VariablesOf(coordinates)} is improper, {Withheld}. The draws are not affected. " +
            "For a marginal likelihood, give each of those a proper prior.",
    };

    /// <summary>Proves what it can of the prior's mass, and integrates a program of the rest.</summary>
    private WrittenPrior Measure(Split split, CancellationToken cancellation)
    {
        var proof = Prove(cancellation);
        if (proof.Improper is [_, ..])
        {
            return Improper(proof.Improper);
        }

        if (proof.Rest is null)
        {
            return Proper(split, proof, integral: null, constant: 0);
        }

        var library = Compile(Program, new(proof.Rest), options with { Cancellation = cancellation });
        StanInstance Instance(int withConstants) =>
            new(library, StanJson.With(options.DataJson, PriorProgram.WithConstants, withConstants), options.Seed);
        using StanInstance rest = Instance(0), whole = Instance(1);
        double At(StanInstance instance, double[] y) => Section.Whole(instance, cancellation).Evaluate(y);
        var start = ((double[])[2, 0.1, 10, 100]).SelectMany(radius => Probes.Within(radius, 100, rest.Dimension))
            .FirstOrDefault(y => double.IsFinite(At(rest, y)))
            ?? throw new ModelFailureException("it is zero wherever it was tried");
        var integral = new PriorIntegral(rest, start, cancellation);
        return integral.Improper is [_, ..] ? Improper(integral.Improper)
            : integral.Unmeasured is [] ? Proper(split, proof, integral, At(whole, start) - At(rest, start))
            : Unclear(
                $"The prior of {VariablesOf(integral.Unmeasured)} could not be integrated, and may be improper",
                "Give each parameter one of Stan's own densities, and declare the bounds that its arguments need. " +
                "Or, if it is a hierarchy, write it in non-centred form.");
    }

    /// <summary>
    /// A constant is the prior's if the prior is normalised with it, and the likelihood's if that is so without.
    /// </summary>
    private WrittenPrior Proper(Split split, Proof proof, PriorIntegral? integral, double constant)
    {
        var mass = integral?.Mass ?? new(0, 0);
        (mass, constant) = (mass with { LogZ = mass.LogZ + proof.LogMass }, constant + proof.Constant);
        bool IsNormalised(double logMass) => Math.Abs(logMass) < Normalised + (3 * mass.Error);
        var isPriors = IsNormalised(mass.LogZ + constant) || !split.Terms.Exists(term => term.Role == Role.Likelihood);
        return isPriors || IsNormalised(mass.LogZ) || Math.Abs(constant) < Normalised
            ? new(PriorStatus.Proper)
            {
                Mass = mass with { LogZ = mass.LogZ + (isPriors ? constant : 0) },
                Draw = new PriorDraws(posterior, proof, integral).Draw,
            }
            : Ask(split.Terms.Where(term => term.Role == Role.Constant).Select(term => term.Statement));
    }
}
