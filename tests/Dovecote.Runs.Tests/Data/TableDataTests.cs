namespace Dovecote.Runs.Tests;

public sealed class TableDataTests : DataTest
{
    [Theory]
    [InlineData("n,y\n1,0.5\n2,-1234.25\n")]
    [InlineData("n,y\r\n1,0.5\r\n\r\n   \r\n2,-1234.25")]
    [InlineData("n\ty\n1\t0.5\n2\t-1234.25\n")]
    [InlineData("n|y\n1|0.5\n2|-1234.25\n")]
    [InlineData("  n     y\n  1   0.5 \n  2  -1234.25\n")]
    [InlineData("n;y\n1;0,5\n2;-1234,25\n")]
    [InlineData("n;y\n1;0,5\n2;-1.234,25\n")]
    [InlineData("n;y\n1;0,5\n2;\u22121\u00A0234,25\n")]
    [InlineData("n,y\n1,\"0,5\"\n2,\"-1234,25\"\n")]
    [InlineData("n,y\n1,5E-1\n2,\"-1,234.25\"\n")]
    [InlineData("\"n\", \"y\" \n\"1\", \"0.5\"\n\"2\", \"-1234.25\"\n")]
    [InlineData("sep=;\nn;y;\n1;0.5;\n2;-1234.25;\n;;\n")]
    [InlineData("Flow in 5\" pipes\nn,y\n1,0.5\n2,-1234.25\n")]
    [InlineData("Flow,\n,\nn,y\n1,0.5\n2,-1234.25\n")]
    [InlineData("Flow, second series\nOak Street, north\n\nn;y\n1;0,5\n2;-1234,25\n")]
    [InlineData("Source,the lab\nRows,2\n\nn,y\n1,0.5\n2,-1234.25\n")]
    [InlineData("# made by \"fit, v2\nn,y\n1,0.5\n# 7,7\n2,-1234.25\n")]
    [InlineData("# n y\n1 0.5\n2 -1234.25\n")]
    [InlineData("#n,y\n1,0.5\n2,-1234.25\n")]
    [InlineData(",n,y\n0,1,0.5\n1,2,-1234.25\n")]
    public void A_table_reads_the_same_however_it_was_saved(string text) =>
        Assert.Equal("""{"N":2,"n":[1,2],"y":[0.5,-1234.25]}""", Read("a.csv", text));

    [Theory]
    [InlineData("y\n1,5\n2\n", """{"N":2,"y":[1.5,2.0]}""")]
    [InlineData("Heights\n\nbody height\n1.234\n", """{"N":1,"body height":[1.234]}""")]
    [InlineData("y\nNaN\n-inf\n1\n", """{"N":3,"y":["NaN","-Infinity",1.0]}""")]
    [InlineData("y,ok\n1,TRUE\n2,FALSE\n", """{"N":2,"y":[1,2],"ok":[true,false]}""")]
    [InlineData("y,note\n1,\"a,\n\"\"b\"\"\"\n2,\n", """{"N":2,"y":[1,2],"note":["a,\n\"b\"",""]}""")]
    [InlineData("day,y\n01.02.2024,1\n", """{"N":1,"day":["01.02.2024"],"y":[1]}""")]
    [InlineData("a;b\n3;0,5\n1.200;2\n", """{"N":2,"a":[3,1200],"b":[0.5,2.0]}""")]
    [InlineData("a;b\n3;0.5\n1.2000;2\n", """{"N":2,"a":[3.0,1.2],"b":[0.5,2.0]}""")]
    [InlineData("a;b\n3;0.5\n1.234;2\n", """{"N":2,"a":[3.0,1.234],"b":[0.5,2.0]}""")]
    [InlineData("a;b\n3.000;0.5\n1.200;2\n", """{"N":2,"a":[3.0,1.2],"b":[0.5,2.0]}""")]
    [InlineData("a;b\n1,234;0,5\n", """{"N":1,"a":[1.234],"b":[0.5]}""")]
    [InlineData("id\na1\n", """{"N":1,"id":["a1"]}""")]
    [InlineData("N,k\n10,3\n", """{"N":[10],"k":[3]}""")]
    [InlineData("e\u0301\n1\n", "{\"N\":1,\"\u00E9\":[1]}")]
    public void Columns_keep_their_kind(string text, string json) => Assert.Equal(json, Read("a.csv", text));

    [Theory]
    [InlineData("x,y\n1,2\n3,\n", "line 3: the cell in column 'y' is missing")]
    [InlineData("x,y\nNA,NA\n3,4\n", "line 2: the cell in column 'x' is missing ('NA')")]
    [InlineData("x,y\n1,2\n#DIV/0!,4\n", "line 3: the cell in column 'x' is missing ('#DIV/0!')")]
    [InlineData("x y z\n1 2 3\n4 6\n7 8 9\n", "line 3: a cell is missing")]
    [InlineData("x,y\n1,2\n3,about 4\n", "line 3: 'about 4' in column 'y' is not a number")]
    [InlineData("x,y\n1,2\n3,1e999\n", "line 3: '1e999' in column 'y' is not a number")]
    [InlineData("x,y\nkg,m\n1,2\n3,4\n", "line 2: 'kg' in column 'x' is not a number. Line 1 was taken for the header")]
    [InlineData("x,y\n1,2\n\nx,y\n3,4\n", "line 4: 'x' in column 'x' is not a number")]
    [InlineData("x,y\n1,2\n3,4,5\n6,7\n", "line 3: '5' is in column 3, which has no name")]
    [InlineData("x,y\n1,2\n3,4,5\n", "line 3: '5' is in column 3, which has no name")]
    [InlineData("x,y\n1,\"1,234\"\n", "line 2: '1,234' is ambiguous")]
    [InlineData("n;y\n3;0.5\n1.200;2\n", "line 3: '1.200' is ambiguous")]
    [InlineData("n;y\n3;0,5\n1,234;2\n70;1\n", "line 3: '1,234' is ambiguous")]
    [InlineData("x;y\n1;1.234\n", "line 2: '1.234' is ambiguous")]
    [InlineData("x;y\n1.5;2\n3;4,5\n", "line 3: '4,5' has a decimal comma, but '1.5' on line 2")]
    [InlineData("site,n\nA,3\nB,4\nTotal,7\n", "line 4: this row holds the totals")]
    [InlineData("site;n;w\nA;3;1,26\nB;4;2,5\nMittelwert;3,5;1,88\nSD;0,7;0,88\n", "line 4: this row holds the totals")]
    [InlineData("x,y\n1,5\n2,7\n4,1\n8,2\n15,15\n", "line 6: this row holds the totals")]
    [InlineData("x,x\n1,2\n", "line 1: two columns are named 'x'")]
    [InlineData("x,y\n1,2\n3,\"4\n5,6\n", "line 3: a quote is opened and never closed")]
    [InlineData("1.5,2\n3,4\n", "line 1: no header")]
    [InlineData("a,1\nb,2\n", "line 1: no header")]
    [InlineData("x\ty\nr\t1\t2\ns\t3\t4\n", "line 1: no header")]
    [InlineData("1\n2\n", "line 1: no header")]
    [InlineData("x,y\n", "line 1: there are no rows")]
    [InlineData(" \n", "is empty")]
    public void A_doubtful_table_is_refused_with_the_cause_and_the_line(string text, string message) =>
        Assert.Contains(message, Refusal("a.csv", text));

    [Theory]
    [InlineData("x,y\n1,1\n2,2\n3,3\n")]
    [InlineData("firm,n\nShell,3\nBP,4\nTotal,5\n")]
    [InlineData("x,y\n0,0\n0,0\n0,0\n0,0\n0,0\n")]
    public void A_last_row_that_only_resembles_a_total_is_data(string text) =>
        Assert.StartsWith(Text.Of($"{{\"N\":{text.Count('\n') - 1},"), Read("a.csv", text));

    [Theory]
    [InlineData("", ",", ".", "\n")]
    [InlineData("\uFEFF", ";", ",", "\r\n")]
    public void A_large_table_is_read_without_an_object_for_each_cell(string mark, string gap, string point, string end)
    {
        var rows = Enumerable.Range(1, 50_000).Select(i => $"{i}{gap}{i}{point}25{gap}\"site é{i % 7}\"{end}");
        File.WriteAllText(Folder["large.csv"], $"{mark}n{gap}x{gap}site{end}{string.Concat(rows)}");

        var before = GC.GetAllocatedBytesForCurrentThread();
        var json = DataFiles.ToJson([Folder["large.csv"]]);
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        // The file, its text, the columns and the result are one, two, one and two sizes; the layout's sample is more.
        Assert.InRange(allocated, 0, 10 * new FileInfo(Folder["large.csv"]).Length);
        Assert.Contains("49999.25,50000.25],\"site\":[\"site é1\",", json);
    }
}
