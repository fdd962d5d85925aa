using System.Runtime.InteropServices;

namespace Dovecote.Runs;

/// <summary>A group of ArviZ's InferenceData: variables over the dimensions chain and draw.</summary>
internal sealed record DrawGroup(string Name, Draws Draws, List<Variable> Variables)
{
    private const int BufferedValues = 1 << 20;

    /// <summary>The draws in each chain. A run in progress may have a few more in some.</summary>
    public long Length => Draws.Count / Draws.Chains;

    /// <summary>The size in bytes of all the draws of a variable.</summary>
    public long SizeOf(Variable variable) => Draws.Chains * Length * variable.Columns.Length * WidthOf(variable.Kind);

    public static byte WidthOf(VariableKind kind) => kind == VariableKind.Flag ? (byte)1 : (byte)8;

    /// <summary>
    /// Writes each variable at its address, chain after chain, in one pass over the draws and in bounded memory.
    /// </summary>
    public void WriteValues(Stream stream, IReadOnlyList<long> addresses)
    {
        var chains = Draws.Chains;
        var width = Draws.Table.Width;
        var blockLength = (int)Math.Clamp(BufferedValues / ((long)chains * width), 1, Length);
        var block = new double[blockLength * chains * width];
        var piece = new double[blockLength * width];
        for (long first = 0; first < Length; first += blockLength)
        {
            var length = (int)Math.Min(blockLength, Length - first);
            Draws.Table.Read(Draws.First + (first * chains), block.AsSpan(0, length * chains * width));
            for (var v = 0; v < Variables.Count; v++)
            {
                var variable = Variables[v];
                for (var chain = 0; chain < chains; chain++)
                {
                    var values = piece.AsSpan(0, length * variable.Columns.Length);
                    Pick(block.AsSpan(chain * width), chains * width, variable.Columns, values);
                    var earlier = ((chain * Length) + first) * variable.Columns.Length;
                    stream.Position = addresses[v] + (earlier * WidthOf(variable.Kind));
                    stream.Write(EncodeInPlace(values, variable.Kind));
                }
            }
        }
    }

    private static void Pick(ReadOnlySpan<double> rows, int stride, int[] columns, Span<double> values)
    {
        for (int next = 0, row = 0; next < values.Length; row += stride)
        {
            foreach (var column in columns)
            {
                values[next++] = rows[row + column];
            }
        }
    }

    private static Span<byte> EncodeInPlace(Span<double> values, VariableKind kind)
    {
        var bytes = MemoryMarshal.AsBytes(values);
        for (var i = 0; i < values.Length && kind != VariableKind.Real; i++)
        {
            if (kind == VariableKind.Count)
            {
                MemoryMarshal.Cast<double, long>(values)[i] = (long)values[i];
            }
            else
            {
                bytes[i] = values[i] > 0 ? (byte)1 : (byte)0;
            }
        }

        return bytes[..(values.Length * WidthOf(kind))];
    }
}
