namespace Dovecote.Packaging.Tests;

/// <summary>The sampler for bilby, under the real bilby.</summary>
public sealed class BilbyTests(Release release) : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_tests_written_in_Python_pass()
    {
        // bilby finds its samplers in the metadata of installed packages.
        var entry = File.ReadLines(Repository.PathOf("pyproject.toml"))
            .SkipWhile(line => line != "[project.entry-points.\"bilby.samplers\"]").ElementAt(1).Replace("\"", "");
        Directory.CreateDirectory(_folder["dovecote-0.dist-info"]);
        _folder.Write("dovecote-0.dist-info/METADATA", "Name: dovecote\nVersion: 0\n");
        _folder.Write("dovecote-0.dist-info/entry_points.txt", $"[bilby.samplers]\n{entry}\n");
        var tests = Repository.PathOf("tests/Dovecote.Packaging.Tests/programs/bilby_tests.py");

        var outcome = new Child(Repository.HostsPython, "-B", tests)
        {
            Folder = _folder.Path,
            Variables =
            {
                ["PYTHONPATH"] = $"{Repository.PathOf("bridges/python")}:{_folder.Path}",
                ["DOVECOTE_LIBRARY"] = release.Library,
            },
        }.Succeed();

        Assert.Matches("Ran [1-9]", outcome.Error);
    }
}
