namespace Dovecote.Runs;

/// <summary>Sizes of data far above real use, refused at once.</summary>
internal static class DataLimits
{
    public const int FileBytes = 256 << 20;

    /// <summary>Arrays or lists within each other.</summary>
    public const int Depth = 32;

    /// <summary>Values in an R dump, where a few characters such as 1:1e9 can stand for very many.</summary>
    public const int DumpValues = 20_000_000;
}
