namespace Dovecote.Explorers;

/// <summary>Applies several explorers in turn. Each is tuned on its own.</summary>
public sealed record Composition : Explorer
{
    private readonly Explorer[] _parts;

    /// <summary>One step is a step of each part, in this order.</summary>
    public Composition(params IEnumerable<Explorer> parts) => _parts = CombinedKernel.Require(parts);

    /// <inheritdoc/>
    public override bool NeedsGradient => _parts.Any(part => part.NeedsGradient);

    internal override Traced Traced => _parts.Aggregate(Traced.None, (traced, part) => traced | part.Traced);

    /// <inheritdoc/>
    public override Kernel CreateKernel(Space space) => new CompositionKernel(_parts, space);

    /// <inheritdoc/>
    public override string ToString() => string.Join(" then ", _parts.Select(part => $"({part})"));

    private sealed class CompositionKernel(Explorer[] parts, Space space) : CombinedKernel(parts, space)
    {
        public override async Move Advance(Walker walker, ArraySegment<double> tuning)
        {
            for (var i = 0; i < Count; i++)
            {
                await AdvancePart(i, walker, tuning);
            }
        }
    }
}

/// <summary>Applies one of several explorers, chosen at random at each step. Each is tuned on its own.</summary>
public sealed record RandomMixture : Explorer
{
    private readonly Explorer[] _parts;
    private readonly double[] _weights;

    /// <summary>Each part is chosen in proportion to its weight.</summary>
    public RandomMixture(params IEnumerable<(double Weight, Explorer Explorer)> parts)
    {
        (double Weight, Explorer Explorer)[] all = [.. parts];
        _parts = CombinedKernel.Require(all.Select(part => part.Explorer));
        _weights = [.. all.Select(part => part.Weight)];
        InvalidInputException.ThrowUnless(
            _weights.All(weight => weight > 0) && double.IsFinite(_weights.Sum()),
            "The weights of a random mixture must be positive and finite.");
    }

    /// <inheritdoc/>
    public override bool NeedsGradient => _parts.Any(part => part.NeedsGradient);

    internal override Traced Traced => _parts.Aggregate(Traced.None, (traced, part) => traced | part.Traced);

    /// <inheritdoc/>
    public override Kernel CreateKernel(Space space) => new MixtureKernel(_parts, _weights, space);

    /// <inheritdoc/>
    public override string ToString() => string.Join(" or ", _parts.Select((part, i) => Text.Of($"{_weights[i]} ({part})")));

    private sealed class MixtureKernel(Explorer[] parts, double[] weights, Space space) : CombinedKernel(parts, space)
    {
        private readonly double _total = weights.Sum();

        public override Move Advance(Walker walker, ArraySegment<double> tuning)
        {
            var chosen = 0;
            for (var left = _total * walker.Random.NextDouble(); chosen < Count - 1 && left >= weights[chosen]; chosen++)
            {
                left -= weights[chosen];
            }

            return AdvancePart(chosen, walker, tuning);
        }
    }
}

/// <summary>Several kernels whose tunings lie end to end.</summary>
internal abstract class CombinedKernel : Kernel
{
    private readonly (Kernel Kernel, Range Tuning)[] _parts;

    protected CombinedKernel(Explorer[] parts, Space space)
    {
        _parts = new (Kernel, Range)[parts.Length];
        for (int i = 0, start = 0; i < parts.Length; start = _parts[i++].Tuning.End.Value)
        {
            var kernel = parts[i].CreateKernel(space);
            _parts[i] = (kernel, start..(start + kernel.TuningLength));
        }
    }

    public sealed override int TuningLength => _parts[^1].Tuning.End.Value;

    protected int Count => _parts.Length;

    public static Explorer[] Require(IEnumerable<Explorer> parts)
    {
        Explorer[] all = [.. parts];
        InvalidInputException.ThrowUnless(
            all.Length > 0 && all.All(part => part is not null), "A combination needs at least one explorer, and none may be null.");
        return all;
    }

    public sealed override void Reset(Span<double> tuning)
    {
        foreach (var part in _parts)
        {
            part.Kernel.Reset(tuning[part.Tuning]);
        }
    }

    public sealed override void Learn(PointSet history, Span<double> tuning)
    {
        foreach (var part in _parts)
        {
            part.Kernel.Learn(history, tuning[part.Tuning]);
        }
    }

    public sealed override async Move Calibrate(Walker walker, ArraySegment<double> tuning)
    {
        foreach (var part in _parts)
        {
            await part.Kernel.Calibrate(walker, tuning[part.Tuning]);
        }
    }

    protected Move AdvancePart(int index, Walker walker, ArraySegment<double> tuning) =>
        _parts[index].Kernel.Advance(walker, tuning[_parts[index].Tuning]);
}
