using System.Text;

namespace Dovecote.Runs.Tests;

/// <summary>Reads text through real files, as the command does.</summary>
public abstract class DataTest : IDisposable
{
    /// <summary>
    /// CsCheck seeds only its first case, so properties draw every case from one generator with this seed.
    /// </summary>
    private const ulong Seed = 20_260_101;

    protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static IEnumerable<T> Cases<T>(CsCheck.Gen<T> generator, int count)
    {
        var random = new CsCheck.PCG(1, Seed);
        return Enumerable.Range(0, count).Select(_ => generator.Generate(random, null, out var _));
    }

    protected string Read(string name, string text, Encoding? encoding = null)
    {
        encoding ??= new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        File.WriteAllBytes(Folder[name], [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);
        return DataFiles.ToJson([Folder[name]]);
    }

    protected string Refusal(string name, string text) =>
        Assert.Throws<InvalidInputException>(() => Read(name, text)).Message;
}
