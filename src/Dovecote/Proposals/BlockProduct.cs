namespace Dovecote;

/// <summary>A proposal for some of the coordinates, which gives none of the others.</summary>
internal sealed record BlockProposal(int[] Coordinates, Proposal Proposal)
{
    public double Evaluate(ReadOnlySpan<double> place)
    {
        Span<double> own = stackalloc double[Coordinates.Length];
        return Proposal.Evaluate(Gather(place, own));
    }

    /// <summary>Draws the block's coordinates of a point afresh.</summary>
    public void Redraw(RandomStream random, Span<double> place)
    {
        Span<double> own = stackalloc double[Coordinates.Length];
        Proposal.Draw(random, own);
        Scatter(own, place);
    }

    /// <summary>Writes the block's entries of a gradient.</summary>
    public double Differentiate(ReadOnlySpan<double> place, Span<double> gradient)
    {
        Span<double> own = stackalloc double[Coordinates.Length], slopes = stackalloc double[Coordinates.Length];
        var value = Proposal.Differentiate(Gather(place, own), slopes);
        Scatter(slopes, gradient);
        return value;
    }

    private Span<double> Gather(ReadOnlySpan<double> place, Span<double> own)
    {
        for (var i = 0; i < own.Length; i++)
        {
            own[i] = place[Coordinates[i]];
        }

        return own;
    }

    private void Scatter(ReadOnlySpan<double> own, Span<double> place)
    {
        for (var i = 0; i < own.Length; i++)
        {
            place[Coordinates[i]] = own[i];
        }
    }
}

/// <summary>
/// Independent blocks, which together have each coordinate once. A few components for each can hold all the
/// combinations of their peaks.
/// </summary>
internal sealed class BlockProduct(BlockProposal[] blocks) : Proposal
{
    public override bool HasGradient => Array.TrueForAll(blocks, block => block.Proposal.HasGradient);

    public override double Evaluate(ReadOnlySpan<double> x)
    {
        var sum = 0.0;
        foreach (var block in blocks)
        {
            sum += block.Evaluate(x);
        }

        return sum;
    }

    public override void Evaluate(PointBlock block, double[] values)
    {
        var own = new double[values.Length];
        Array.Clear(values);
        foreach (var (coordinates, proposal) in blocks)
        {
            proposal.Evaluate(new PointBlock(Array.ConvertAll(coordinates, i => block.Points[i])), own);
            Vectors.AddScaled(values, 1, own, values);
        }
    }

    public override double Differentiate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var sum = 0.0;
        foreach (var block in blocks)
        {
            sum += block.Differentiate(x, gradient);
        }

        return sum;
    }

    public override void Draw(RandomStream random, Span<double> z)
    {
        foreach (var block in blocks)
        {
            block.Redraw(random, z);
        }
    }
}
