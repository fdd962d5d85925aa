using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Dovecote;

/// <summary>What one logical task has asked of the model. Padded, so that threads do not share a cache line.</summary>
[StructLayout(LayoutKind.Sequential, Size = 128)]
internal sealed class Tally
{
    public long Evaluations;

    /// <summary>Evaluations whose likelihood was impossible, for whatever reason.</summary>
    public long Rejections;

    public long NaNs;

    /// <summary>Values such as -1e300 that stand in for -inf.</summary>
    public long Sentinels;

    /// <summary>Gradients that were not finite at a point of ordinary density.</summary>
    public long BadGradients;

    /// <summary>Stopwatch ticks spent in the model; estimated from a sample of the calls when they are short.</summary>
    public long ModelTicks;

    public double ModelSeconds => (double)ModelTicks / Stopwatch.Frequency;

    public long[] ToArray() => [Evaluations, Rejections, NaNs, Sentinels, ModelTicks, BadGradients];

    public void Add(ReadOnlySpan<long> counts)
    {
        Evaluations += counts[0];
        Rejections += counts[1];
        NaNs += counts[2];
        Sentinels += counts[3];
        ModelTicks += counts[4];
        BadGradients += counts[5];
    }
}
