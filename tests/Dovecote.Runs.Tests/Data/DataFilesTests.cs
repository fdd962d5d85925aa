namespace Dovecote.Runs.Tests;

public sealed class DataFilesTests : DataTest
{
    [Fact]
    public void Files_of_different_formats_merge_and_may_agree_on_a_value() => Assert.Equal(
        """{"N":2,"y":[1,2],"scale":0.5,"k":[1,2,3]}""",
        DataFiles.ToJson(
        [
            Folder.Write("a.csv", "y\n1\n2"),
            Folder.Write("b.json", """{"N": 2, "scale": 0.5}"""),
            Folder.Write("c.R", "k <- 1:3"),
        ]));

    [Fact]
    public void A_clash_names_the_variable_and_both_files()
    {
        string[] paths = [Folder.Write("a.csv", "y\n1\n2"), Folder.Write("b.csv", "z\n1")];
        Assert.StartsWith(
            $"{paths[0]} and {paths[1]} give different values for 'N'. A table sets N",
            Assert.Throws<InvalidInputException>(() => DataFiles.ToJson(paths)).Message);
    }

    [Theory]
    [InlineData("{\"N\": 1, \"y\": [2]}")]
    [InlineData("N <- 1\ny <- c(2)")]
    [InlineData("y\n2")]
    public void Without_a_known_extension_the_content_decides(string text) =>
        Assert.Equal("""{"N":1,"y":[2]}""", Read("data", text));

    [Fact]
    public void Stan_gets_numbers_only_and_whole_ones_as_integers()
    {
        var path = Folder.Write("a.json", """
            {"N": 8.0, "about": "eight schools", "meta": {"v": 1}, "a b": 1, "ok": [true, false], "y": [1.5, NaN, 3000000000],
             "pair": {"1": 2, "2": [0.5]}}
            """);
        Assert.Equal(
            """{"N":8,"ok":[1,0],"y":[1.5,"NaN",3000000000.0],"pair":{"1":2,"2":[0.5]}}""", DataFiles.ToStanJson([path]));
    }
}
