namespace Dovecote.Distributions;

/// <summary>A weighted choice among joint distributions of one dimension.</summary>
public sealed class JointMixture : JointDistribution
{
    /// <summary>
    /// The samplers' own mixture, which has a gradient, keeps a term for each component on the stack.
    /// </summary>
    private const int MaxWithGradient = 4096;

    private readonly JointDistribution[] _components;
    private readonly double[] _weights;
    private readonly Categorical _choice;

    /// <summary>Mixes components in proportion to their weights, or equally.</summary>
    public JointMixture(IReadOnlyList<JointDistribution> components, IReadOnlyList<double>? weights = null)
    {
        _components = [.. components];
        _weights = Require.Weights(weights, components.Count);
        _choice = new(_weights);
        InvalidInputException.ThrowUnless(
            components.All(part => part.Dimension == Dimension),
            "A mixture's components must have the same dimension.");
    }

    /// <summary>The distributions that are mixed.</summary>
    public IReadOnlyList<JointDistribution> Components => _components;

    /// <summary>Each component's probability.</summary>
    public IReadOnlyList<double> Weights => _weights;

    /// <inheritdoc/>
    public override int Dimension => _components[0].Dimension;

    /// <inheritdoc/>
    public override IReadOnlyList<double> Mean =>
        [.. Enumerable.Range(0, Dimension).Select(i => Average(part => part.Mean[i]))];

    internal override bool FillsSpace => _components.All(part => part.FillsSpace);

    internal override LogFunction Density =>
        _components.Length <= MaxWithGradient && _components.All(part => part is EllipticalDistribution)
            ? ProposalMixture.Of(_weights, _components.Select(part => ((EllipticalDistribution)part).Shape))
            : base.Density;

    /// <inheritdoc/>
    public override double LogDensity(ReadOnlySpan<double> x)
    {
        using var terms = new Scratch(_components.Length);
        for (var k = 0; k < _components.Length; k++)
        {
            terms.Span[k] = Math.Log(_weights[k]) + _components[k].LogDensity(x);
        }

        return LogSpace.Sum(terms.Span);
    }

    /// <inheritdoc/>
    public override void Sample(RandomStream random, Span<double> x) =>
        _components[(int)_choice.Sample(random) - 1].Sample(random, x);

    /// <inheritdoc/>
    public override double Covariance(int first, int second)
    {
        var mean = Mean;
        return Average(part =>
            part.Covariance(first, second) + ((part.Mean[first] - mean[first]) * (part.Mean[second] - mean[second])));
    }

    private double Average(Func<JointDistribution, double> figure) =>
        _components.Zip(_weights, (part, weight) => weight > 0 ? weight * figure(part) : 0).Sum();
}
