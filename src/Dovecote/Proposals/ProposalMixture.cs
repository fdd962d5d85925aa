namespace Dovecote;

/// <summary>A weighted choice among proposals. A fit is one whose parts are all <see cref="Component"/>s.</summary>
internal sealed class ProposalMixture : Proposal
{
    private readonly double[] _logWeights;

    /// <param name="parts">
    /// With weights on any scale, of which at least one is positive. A mixture among them is replaced by its own parts.
    /// </param>
    public ProposalMixture(IEnumerable<(double Weight, Proposal Part)> parts)
    {
        List<double> weights = [];
        List<Proposal> flat = [];
        foreach (var (weight, part) in parts)
        {
            var inner = part as ProposalMixture;
            for (var k = 0; k < (inner?.Parts.Length ?? 1) && weight > 0; k++)
            {
                weights.Add(weight * (inner?.Weights[k] ?? 1));
                flat.Add(inner?.Parts[k] ?? part);
            }
        }

        (Weights, Parts) = ([.. weights], [.. flat]);
        Vectors.Scale(Weights, 1 / Vectors.Sum(Weights));
        _logWeights = Array.ConvertAll(Weights, Math.Log);
    }

    /// <summary>Takes weights that are normalised already to the bit, as a resumed run needs them.</summary>
    private ProposalMixture(double[] weights, Proposal[] parts) =>
        (Weights, Parts, _logWeights) = (weights, parts, Array.ConvertAll(weights, Math.Log));

    /// <summary>They sum to 1.</summary>
    public double[] Weights { get; }

    public Proposal[] Parts { get; }

    /// <summary>The parts of a fit.</summary>
    public Component[] Components => field ??= Array.ConvertAll(Parts, part => (Component)part);

    public override bool HasGradient => Array.TrueForAll(Parts, part => part.HasGradient);

    /// <summary>Straight components on real coordinates, with weights that sum to 1.</summary>
    public static ProposalMixture Of(double[] weights, IEnumerable<Elliptical> shapes) =>
        new(weights, [.. shapes.Select(shape => new Component(shape, Space.Real(shape.Centre.Length)))]);

    public static ProposalMixture Equally(IEnumerable<Proposal> parts) => new(parts.Select(part => (1.0, part)));

    /// <summary>A fit, in a checkpoint.</summary>
    public static ProposalMixture Keep(Archive archive, ProposalMixture? fit, Space space) => new(
        archive.Keep("weights", fit?.Weights),
        archive.KeepAll("components", fit?.Components, (part, component) => Component.Keep(part, component, space)));

    public static ProposalMixture Load(BinaryReader reader)
    {
        var weights = reader.ReadArray<double>();
        return Of(weights, weights.Select(_ => Elliptical.Load(reader)));
    }

    /// <summary>Straight components on real coordinates, as the samplers' checkpoints hold their references.</summary>
    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>(Weights);
        Array.ForEach(Components, component => component.Shape.Save(writer));
    }

    /// <summary>The same weights, on something made from each component.</summary>
    public ProposalMixture Select(Func<Component, Proposal> change) =>
        new(Weights, Array.ConvertAll(Components, component => change(component)));

    /// <summary>The mixture of the heaviest parts alone.</summary>
    public ProposalMixture Heaviest(int count) =>
        new(Enumerable.Range(0, Parts.Length).OrderByDescending(k => Weights[k]).Take(count)
            .Select(k => (Weights[k], Parts[k])));

    public override double Evaluate(ReadOnlySpan<double> x)
    {
        Span<double> terms = stackalloc double[Parts.Length];
        for (var k = 0; k < terms.Length; k++)
        {
            terms[k] = _logWeights[k] + Parts[k].Evaluate(x);
        }

        return terms.Length == 1 ? terms[0] : LogSpace.Sum(terms);
    }

    /// <summary>Also leaves each part's share of the density in the block's <see cref="PointBlock.Term"/>.</summary>
    public override void Evaluate(PointBlock block, double[] values)
    {
        Array.Fill(values, double.MinValue);
        for (var k = 0; k < Parts.Length; k++)
        {
            var term = block.Term(k);
            Parts[k].Evaluate(block, term);
            Columns.Standardise(term, -_logWeights[k], 1, term);
            Columns.Raise(values, term);
        }

        var sums = block.Term(Parts.Length);
        Array.Clear(sums);
        for (var k = 0; k < Parts.Length; k++)
        {
            Columns.ExpBelow(block.Term(k), values);
            Vectors.AddScaled(sums, 1, block.Term(k), sums);
        }

        for (var n = 0; n < sums.Length; n++)
        {
            sums[n] = 1 / sums[n];
        }

        for (var k = 0; k < Parts.Length; k++)
        {
            Columns.Multiply(block.Term(k), sums, block.Term(k));
        }

        Columns.Log(sums);
        Vectors.AddScaled(values, -1, sums, values);
    }

    public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        using var own = new Scratch(x.Length);
        var total = double.NegativeInfinity;
        gradient.Clear();
        for (var k = 0; k < Parts.Length; k++)
        {
            var term = _logWeights[k] + Parts[k].Differentiate(x, own.Span);
            total = LogSpace.Add(total, term);
            if (Math.Exp(term - total) is > 0 and var share)
            {
                Vectors.Scale(gradient, 1 - share);
                Vectors.AddScaled(gradient, share, own.Span, gradient);
            }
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

        Parts[k].Draw(random, z);
    }
}
