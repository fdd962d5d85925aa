using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Dovecote;

/// <summary>Identifies the instruction set and the maths library, by how the library rounds.</summary>
internal static class Fingerprint
{
    public static string Current { get; } = Measure();

    private static string Measure()
    {
        var random = new RandomStream(0);
        var hash = 0UL;
        for (var i = 0; i < 2000; i++)
        {
            var x = 20 * random.NextOpen();
            hash = Checksum.Add(hash, [Math.Exp(-x), Math.Log(x), Math.Sin(x), Math.Cos(x), Math.Pow(x, 1.7)]);
        }

        var features = X86Base.IsSupported && ((X86Base.CpuId(1, 0).Ecx >> 12) & 1) != 0 ? "+fma" : "";
        return Text.Of(
            $"{RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()}{features} libm-{(uint)hash:x8}");
    }
}
