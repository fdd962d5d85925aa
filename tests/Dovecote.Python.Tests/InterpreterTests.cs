using System.Runtime.Versioning;

namespace Dovecote.Python.Tests;

[UnsupportedOSPlatform("windows")]
public sealed class InterpreterTests : IDisposable
{
    private readonly Scratchpad _pad = new();

    public void Dispose() => _pad.Dispose();

    [Fact]
    public void The_option_comes_before_a_venv_then_conda_then_the_path()
    {
        string[] programs =
            ["chosen/bin/python", "venv/bin/python", "conda/bin/python", "second/python3", "first/python"];
        Array.ForEach(programs, program => _pad.Folder.Write(program, ""));
        var variables = new Dictionary<string, string>
        {
            ["VIRTUAL_ENV"] = _pad.Folder["venv"],
            ["CONDA_PREFIX"] = _pad.Folder["conda"],
            ["PATH"] = $"{_pad.Folder["first"]}:{_pad.Folder["second"]}",
        };
        string Found(string? requested = null) =>
            Path.GetRelativePath(_pad.Folder.Path, Interpreter.Locate(requested, variables.GetValueOrDefault));

        Assert.Equal(programs[0], Found(_pad.Folder[programs[0]]));
        Assert.Equal(programs[0], Found(_pad.Folder["chosen"]));
        Assert.Equal(programs[4], Found("python"));
        Assert.Equal(programs[1], Found());
        variables.Remove("VIRTUAL_ENV");
        Assert.Equal(programs[2], Found());
        variables.Remove("CONDA_PREFIX");
        Assert.Equal(programs[3], Found());
        variables.Remove("PATH");
        Assert.Contains("--python PATH", Assert.Throws<InvalidInputException>(() => Found()).Message);
        variables["VIRTUAL_ENV"] = _pad.Folder["deleted"];
        Assert.Contains("Deactivate", Assert.Throws<InvalidInputException>(() => Found()).Message);
    }

    [Fact]
    public void An_interpreter_describes_itself()
    {
        Interpreter full = Interpreter.Find(Repository.Python), plain = Interpreter.Find(_pad.PlainEnvironment());

        Assert.Equal((true, false), (full.HasNumpy, plain.HasNumpy));
        Assert.Equal(_pad.Folder["plain env"], plain.Prefix);
        Assert.Null(Engine.Obstacle(plain));
        Assert.Contains("libpython", Engine.Obstacle(plain with { Library = null }));
    }

    [Theory]
    [InlineData(null, false, "There is no Python interpreter at")]
    [InlineData("#!/bin/sh", false, "cannot be run (Permission denied)")]
    [InlineData("#!/bin/sh\necho 'pyenv: no such version' >&2", true, "pyenv: no such version")]
    [InlineData(
        """
        #!/bin/sh
        echo '{"executable": "", "version": "2.7.18", "prefix": "", "path": [], "library": null, "numpy": false}'
        """,
        true,
        "is Python 2.7.18. Install Python 3.8 or later")]
    public void What_is_not_a_usable_Python_is_named(string? script, bool executable, string expected)
    {
        if (script is not null)
        {
            var mode = UnixFileMode.UserRead | (executable ? UnixFileMode.UserExecute : 0);
            File.SetUnixFileMode(_pad.Folder.Write("python", script), mode);
        }

        Assert.Contains(
            expected, Assert.Throws<InvalidInputException>(() => Interpreter.Find(_pad.Folder["python"])).Message);
    }
}
