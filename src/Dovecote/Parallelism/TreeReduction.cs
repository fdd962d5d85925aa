using System.Numerics;

namespace Dovecote;

/// <summary>
/// Sums along one fixed binary tree over logical leaves, so that the result does not depend on who holds them.
/// </summary>
internal static class TreeReduction
{
    /// <summary>Adds neighbours in pairs, then pairs of pairs, and so on.</summary>
    public static double Sum(ReadOnlySpan<double> leaves)
    {
        if (leaves.Length < 2)
        {
            return leaves.IsEmpty ? 0 : leaves[0];
        }

        var half = (int)(BitOperations.RoundUpToPowerOf2((uint)leaves.Length) / 2);
        return Sum(leaves[..half]) + Sum(leaves[half..]);
    }
}
