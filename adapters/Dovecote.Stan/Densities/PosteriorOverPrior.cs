namespace Dovecote.Stan;

/// <summary>The log-likelihood, as the difference of two programs' log densities. Their Jacobians cancel.</summary>
internal sealed class PosteriorOverPrior : LogFunction, IDisposable
{
    /// <summary>Enough to meet a difference between two programs, at little cost.</summary>
    private const int ProbeCount = 16;

    private readonly StanInstance _posterior;
    private readonly StanInstance _prior;

    public PosteriorOverPrior(StanInstance posterior, StanInstance prior)
    {
        _posterior = posterior;
        _prior = prior;
        RequireSameParameters();
        RequireUsablePrior();
    }

    public override bool HasGradient => true;

    public override double Evaluate(ReadOnlySpan<double> x) => Differentiate(x, gradient: default);

    public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var posterior = _posterior.LogDensity(x, jacobian: true, gradient);
        if (double.IsNegativeInfinity(posterior))
        {
            return posterior;
        }

        using var scratch = new Scratch(x.Length);
        var priorGradient = scratch.Span[..gradient.Length];
        var prior = _prior.LogDensity(x, jacobian: true, priorGradient);
        for (var i = 0; i < gradient.Length; i++)
        {
            gradient[i] -= priorGradient[i];
        }

        return posterior - prior;
    }

    public void Dispose()
    {
        _posterior.Dispose();
        _prior.Dispose();
    }

    private void RequireSameParameters()
    {
        const string Fix = "The prior must declare the same parameters, with the same constraints, in the same order.";
        string[] names = _posterior.ParameterNames, others = _prior.ParameterNames;
        var shared = names.AsSpan().CommonPrefixLength(others);
        InvalidInputException.ThrowUnless(
            shared == names.Length && shared == others.Length,
            $"The prior has '{others.ElementAtOrDefault(shared) ?? "nothing"}' where the model has " +
            $"'{names.ElementAtOrDefault(shared) ?? "nothing"}'. {Fix}");
        InvalidInputException.ThrowUnless(
            _prior.Dimension == _posterior.Dimension, $"The prior constrains its parameters differently. {Fix}");

        double[] x = new double[names.Length], other = new double[names.Length];
        foreach (var y in Probes.Within(2, ProbeCount, _prior.Dimension))
        {
            if (_posterior.TryConstrain(y, x) is null && _prior.TryConstrain(y, other) is null
                && names.Where((_, i) => !Probes.Agree(x[i], other[i], 1 + Math.Abs(x[i])))
                .FirstOrDefault() is { } name)
            {
                throw new InvalidInputException($"The prior constrains '{name}' differently. {Fix}");
            }
        }
    }

    private void RequireUsablePrior()
    {
        var values = Probes.Within(2, ProbeCount, _prior.Dimension)
            .Select(
                y => (Posterior: _posterior.LogDensity(y, jacobian: true), Prior: _prior.LogDensity(y, jacobian: true)))
            .ToList();
        InvalidInputException.ThrowUnless(
            !values.Any(at => double.IsFinite(at.Posterior) && double.IsNegativeInfinity(at.Prior)),
            "The prior is zero at a point where the model is not, so it is not the model's prior.");
        InvalidInputException.ThrowUnless(
            values.Any(at => at.Posterior != at.Prior || !double.IsFinite(at.Prior)),
            "The prior's density is the same as the model's. Check that the prior leaves out the likelihood, " +
            "and the spelling of any variable that switches it off.");
    }
}
