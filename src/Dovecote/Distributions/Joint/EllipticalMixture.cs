namespace Dovecote;

/// <summary>A mixture of multivariate Student-t or normal distributions: every reference that Dovecote fits.</summary>
internal sealed class EllipticalMixture : Reference
{
    private readonly double[] _logWeights;

    public EllipticalMixture(IReadOnlyList<double> weights, IReadOnlyList<Elliptical> components)
    {
        Weights = [.. weights];
        Components = [.. components];
        _logWeights = [.. Weights.Select(weight => Math.Log(weight))];
    }

    /// <summary>Positive, and summing to 1.</summary>
    public double[] Weights { get; }

    public Elliptical[] Components { get; }

    public override bool HasGradient => true;

    public static EllipticalMixture Of(Elliptical component) => new([1], [component]);

    public static EllipticalMixture Load(BinaryReader reader)
    {
        var weights = reader.ReadArray<double>();
        return new(weights, [.. weights.Select(_ => Elliptical.Load(reader))]);
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>(Weights);
        Array.ForEach(Components, component => component.Save(writer));
    }

    public override double Evaluate(ReadOnlySpan<double> x)
    {
        Span<double> terms = stackalloc double[Components.Length];
        return LogTerms(x, terms);
    }

    public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        Span<double> terms = stackalloc double[Components.Length];
        var total = LogTerms(x, terms);
        gradient.Clear();
        for (var k = 0; k < terms.Length; k++)
        {
            Components[k].AddGradient(x, Math.Exp(terms[k] - total), gradient);
        }

        return total;
    }

    public override void Draw(RandomStream random, Span<double> z)
    {
        var k = 0;
        for (var u = random.NextDouble() - Weights[0]; u >= 0 && k < Weights.Length - 1;)
        {
            u -= Weights[++k];
        }

        Components[k].Draw(random, z);
    }

    /// <summary>Fills in the log of each weighted component's density, and returns the log of their sum.</summary>
    public double LogTerms(ReadOnlySpan<double> x, Span<double> terms)
    {
        for (var k = 0; k < terms.Length; k++)
        {
            terms[k] = _logWeights[k] + Components[k].LogDensity(Components[k].Distance(x));
        }

        return terms.Length == 1 ? terms[0] : LogSpace.Sum(terms);
    }
}
