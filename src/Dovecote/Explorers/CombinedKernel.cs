namespace Dovecote.Explorers;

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
            all.Length > 0 && all.All(part => part is not null),
            "A combination needs at least one explorer, and none may be null.");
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
