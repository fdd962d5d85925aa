using System.Text;

namespace Dovecote.Runs.Tests;

public sealed class TextFileTests : DataTest
{
    [Theory]
    [InlineData(65001, true)]
    [InlineData(65001, false)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(1201, false)]
    [InlineData(12000, true)]
    [InlineData(12001, true)]
    [InlineData(1252, false)]
    public void Any_encoding_and_line_end_gives_the_same_text(int codePage, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        File.WriteAllBytes(
            Folder["a"], [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes("größe €\r\n1\r2\n")]);
        Assert.Equal("größe €\n1\n2\n", TextFile.Read(Folder["a"]));
    }

    [Fact]
    public void Another_script_in_a_code_page_is_refused_only_where_it_would_reach_the_model()
    {
        var cyrillic = CodePagesEncodingProvider.Instance.GetEncoding(1251);
        Assert.Equal("""{"N":1,"x":[1],"y":[0.5]}""", Read("a.csv", "Измерения\nx;y\n1;0,5", cyrillic));
        Assert.Contains(
            "line 2: the letters here are in a code page",
            Assert.Throws<InvalidInputException>(() => Read("a.csv", "x;y\n1;север", cyrillic)).Message);
    }

    [Fact]
    public void What_is_not_a_text_file_is_named_for_what_it_is()
    {
        File.WriteAllBytes(Folder["book.csv"], [.. "PK"u8, 3, 4, 0, 0]);
        Assert.Contains("workbook", Failure(Folder["book.csv"]));
        Assert.Contains("does not exist", Failure(Folder["absent/data.csv"]));
        Assert.Contains("is a folder", Failure(Folder.Path));
        Assert.Contains("cannot be read", Failure(""));
    }

    [Fact]
    public void A_file_beyond_the_limit_is_refused()
    {
        using (var file = File.Create(Folder["huge.csv"]))
        {
            file.SetLength(DataLimits.FileBytes + 1L);
        }

        Assert.Contains("limit of 256 MiB", Failure(Folder["huge.csv"]));
    }

    private static string Failure(string path) =>
        Assert.Throws<InvalidInputException>(() => TextFile.Read(path)).Message;
}
