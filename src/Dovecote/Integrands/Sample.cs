using System.Runtime.InteropServices;
using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Evaluated points with their weights, one to a row: a few values, and then the point.</summary>
/// <param name="dimension">The coordinates of a point. For a replica they are the columns of its draw.</param>
/// <param name="rows">The rows, end to end.</param>
/// <param name="states">
/// What else each row has: the saved state of a replica, or the whole row of a marginal's draw.
/// </param>
internal sealed class Sample(int dimension, double[] rows, byte[][]? states = null)
{
    /// <summary>The values of a row. The tilt is the log posterior less the log density of the reference.</summary>
    public const int LogPrior = 0, LogLikelihood = 1, Tilt = 2, LogWeight = 3;

    /// <summary>Rows of different families are independent. It is a whole number from 0.</summary>
    public const int Family = 4;

    public const int Head = 5;

    /// <summary>What a sample may hold, unless the goals call for more: 16 MB, which checkpoints have too.</summary>
    private const int MaxValues = 1 << 21;

    public int Dimension => dimension;

    public int Count => rows.Length / (Head + dimension);

    public byte[][]? States => states;

    public PointSet Points
    {
        get
        {
            var values = new double[Count * dimension];
            for (var n = 0; n < Count; n++)
            {
                Place(n).CopyTo(values.AsSpan(n * dimension));
            }

            return new(dimension, values);
        }
    }

    public WeightedPoints Weighted => new(Points, WeightedPoints.FromLogs(Column(LogWeight)));

    public ref double this[int row, int value] => ref rows[(row * (Head + dimension)) + value];

    /// <summary>The rows that fit in the memory allowed.</summary>
    public static int Room(int dimension) => MaxValues / (Head + dimension);

    /// <summary>From rows that each end in a state of so many values.</summary>
    public static Sample WithStates(int dimension, double[] rows, int state)
    {
        var (own, count) = (Head + dimension, rows.Length / (Head + dimension + state));
        var sample = new Sample(dimension, new double[count * own], new byte[count][]);
        for (var n = 0; n < count; n++)
        {
            var row = rows.AsSpan(n * (own + state), own + state);
            row[..own].CopyTo(sample.Row(n));
            sample.States![n] = [.. MemoryMarshal.AsBytes(row[own..])];
        }

        return sample;
    }

    public static Sample Keep(Archive archive, Sample? sample) => new(
        archive.Keep("dimension", sample?.Dimension ?? 0),
        archive.Keep("rows", sample?.Rows),
        archive.KeepAll("states", sample?.States, (part, state) => part.Keep("bytes", state)) is [_, ..] states
            ? states
            : null);

    public static void Write(Point point, double logWeight, Span<double> row)
    {
        (row[LogPrior], row[LogLikelihood], row[Tilt], row[LogWeight]) =
            (point.LogPrior, point.LogLikelihood, point.Tilt, logWeight);
        point.Position.CopyTo(row[Head..]);
    }

    public Span<double> Row(int n) => rows.AsSpan(n * (Head + dimension), Head + dimension);

    public Span<double> Place(int n) => Row(n)[Head..];

    public double LogPosterior(int n) => this[n, LogPrior] + this[n, LogLikelihood];

    public double[] Column(int value)
    {
        var column = new double[Count];
        for (var n = 0; n < column.Length; n++)
        {
            column[n] = this[n, value];
        }

        return column;
    }

    /// <summary>The log weight that each point would have as a draw from a proposal.</summary>
    public double[] LogWeightsUnder(Proposal proposal)
    {
        var logWeights = proposal.LogDensities(Points);
        for (var n = 0; n < logWeights.Length; n++)
        {
            logWeights[n] = LogPosterior(n) - logWeights[n] is var value && double.IsFinite(value)
                ? value
                : double.NegativeInfinity;
        }

        return logWeights;
    }

    public Sample Pick(int[] indexes)
    {
        var picked = new Sample(
            dimension,
            new double[indexes.Length * (Head + dimension)],
            states is null ? null : Array.ConvertAll(indexes, n => states[n]));
        for (var n = 0; n < indexes.Length; n++)
        {
            Row(indexes[n]).CopyTo(picked.Row(n));
        }

        return picked;
    }

    public Sample Take(int first, int count) => Pick([.. Enumerable.Range(first, count)]);

    /// <summary>The rows of both. Those of the other are given families of their own.</summary>
    public Sample Join(Sample other)
    {
        byte[][] both = [.. states ?? [], .. other.States ?? []];
        var joined = new Sample(dimension, [.. rows, .. other.Rows], both is [] ? null : both);
        var families = Math.Max(0, Vectors.Max(Column(Family)) + 1);
        for (var n = Count; n < joined.Count; n++)
        {
            joined[n, Family] += families;
        }

        return joined;
    }

    /// <inheritdoc cref="WeightedPoints.Thin(double[], int)"/>
    public Sample Thin(int room)
    {
        var logWeights = Column(LogWeight);
        var (indexes, weights) = WeightedPoints.Thin(WeightedPoints.FromLogs(logWeights), room);
        var (thinned, largest) = (Pick(indexes), Vectors.Max(logWeights));
        for (var n = 0; n < weights.Length && Count > room; n++)
        {
            thinned[n, LogWeight] = largest + Math.Log(weights[n]);
        }

        return thinned;
    }

    private double[] Rows => rows;
}
