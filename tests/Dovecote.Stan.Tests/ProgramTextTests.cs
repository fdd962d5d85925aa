using System.Text;

namespace Dovecote.Stan.Tests;

public sealed class ProgramTextTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("#include part.stan")]
    [InlineData("  #include \"part.stan\" // why")]
    [InlineData("#include <part.stan>")]
    [InlineData("functions { #include part.stan }")]
    public void Every_spelling_of_an_include_is_written_out(string line)
    {
        _folder.Write("part.stan", "included");

        var code = Read(line).Code;

        Assert.Contains("\nincluded\n", code);
        Assert.DoesNotContain("part.stan", code);
    }

    [Fact]
    public void An_include_in_a_comment_or_string_is_left_alone()
    {
        const string Code = "// #include a\n/* \"\n#include b */\nprint(\"#include c\");\n";

        Assert.Equal(Code, Read(Code).Code);
    }

    [Fact]
    public void Includes_are_found_beside_their_includer_then_the_program_then_on_the_path_and_all_are_reported()
    {
        string[] files =
        [
            _folder.Write("parts/outer.stan", "#include near.stan\n#include top.stan\n#include far.stan"),
            _folder.Write("parts/near.stan", "near"),
            _folder.Write("top.stan", "top"),
            _folder.Write("library/far.stan", "far"),
        ];
        _folder.Write("near.stan", "wrong");
        List<string> read = [];

        var code =
            Read("#include parts/outer.stan", new() { IncludePaths = [_folder["library"]], FileRead = read.Add }).Code;

        Assert.Equal(["near", "top", "far"], code.Split('\n', StringSplitOptions.RemoveEmptyEntries));
        Assert.Equal([_folder["model.stan"], .. files], read);
    }

    [Fact]
    public void Line_endings_and_byte_order_marks_do_not_change_the_code()
    {
        File.WriteAllText(_folder["windows.stan"], "model {\r\n}\r\n", Encoding.Unicode);

        Assert.Equal(Read("model {\n}").Code, ProgramText.Read(_folder["windows.stan"], new()).Code);
    }

    [Theory]
    [InlineData("\n#include absent.stan", "model.stan, line 2: the included file 'absent.stan' was not found")]
    [InlineData("#include polystan.stanfunction", "Did you mean 'polystan.stanfunctions'?")]
    [InlineData("#include model.stan", "includes itself")]
    [InlineData(" \n", "is empty")]
    [InlineData("\0\u0001", "not a text file")]
    public void A_program_that_cannot_be_put_together_is_refused(string code, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => Read(code)).Message);

    private ProgramText Read(string code, StanOptions? options = null) =>
        ProgramText.Read(_folder.Write("model.stan", code), options ?? new());
}
