using System.Globalization;
using System.Text;
using System.Text.Json;
using CsCheck;

namespace Dovecote.Runs.Tests;

public sealed class DataProperties : DataTest
{
    private static Gen<double> Real => Gen.Frequency(
        (6, Gen.Double[-1e4, 1e4]),
        (3, Gen.Double),
        (1, Gen.OneOf(double.NaN, double.PositiveInfinity, double.NegativeInfinity)));

    private static Gen<double[][]> Matrix => Gen.Int[1, 4].SelectMany(width => Real.Array[width].Array[1, 6]);

    private static Gen<Encoding> Encodings =>
        Gen.OneOf(Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32, Encoding.Latin1);

    private static Gen<string> LineEnd => Gen.OneOf("\n", "\r\n", "\r", "\n\n");

    [Fact]
    public void Any_table_comes_back_bit_for_bit_in_any_dress()
    {
        var dress = Gen.Select(
            Gen.OneOf(",.", ";.", ";,", "\t.", "\t,", " ."), Gen.Bool, Gen.OneOf("", "Résultats\n\n", "# a, b\n"));
        foreach (var (rows, (marks, quoted, title), end, encoding)
            in Cases(Gen.Select(Matrix, dress, LineEnd, Encodings), 500))
        {
            string Line(IEnumerable<string> cells) =>
                string.Join(marks[0], cells.Select(cell => quoted ? $"\"{cell}\"" : cell)) + end;
            var names = rows[0].Select((_, j) => $"é{(char)('a' + j)}").ToArray();

            // The exponent keeps 1.234 from being ambiguous.
            var body = rows.Select(
                row => Line(row.Select(x => x.ToString("E16", CultureInfo.InvariantCulture).Replace('.', marks[1]))));
            var data = JsonElement.Parse(Read("a.csv", title + Line(names) + string.Concat(body), encoding));
            Assert.Equal(rows.Length, data.GetProperty("N").GetInt32());
            Assert.Equal(Transposed(rows), names.Select(name => Numbers(data.GetProperty(name))));
        }
    }

    [Fact]
    public void Any_matrix_comes_back_bit_for_bit_from_json()
    {
        foreach (var (rows, end, encoding) in Cases(Gen.Select(Matrix, LineEnd, Encodings), 300))
        {
            var text = $"{{\"m\":{end}[{string.Join("," + end, rows.Select(row => $"[{Listed(row)}]"))}]}}";
            Assert.Equal(
                rows,
                JsonElement.Parse(Read("a.json", text, encoding)).GetProperty("m").EnumerateArray().Select(Numbers));
        }
    }

    [Fact]
    public void Any_matrix_comes_back_bit_for_bit_from_a_dump()
    {
        foreach (var (rows, end, encoding) in Cases(Gen.Select(Matrix, LineEnd, Encodings), 300))
        {
            var values = Listed(Transposed(rows).SelectMany(column => column)).Replace("Infinity", "Inf");
            var text =
                Text.Of($"m <-{end}structure(c({values}),{end}.Dim = c({rows.Length}L, {rows[0].Length}L)){end}");
            Assert.Equal(
                rows, JsonElement.Parse(Read("a.R", text, encoding)).GetProperty("m").EnumerateArray().Select(Numbers));
        }
    }

    [Theory]
    [InlineData("a.csv", "Title\n\nx;y;\"g\"\n1;2,5;a\n2;-1.234,5e3;\"b\"\"\"\n")]
    [InlineData(
        "a.json",
        "{\"N\": 2, /* c */ \"y\": [[1.5, NaN], [-Infinity, 2e3]],\n\"t\": {\"1\": \"\\u00e9\", \"2\": null}}")]
    [InlineData(
        "a.R", "N <- 2L\n\"m\" <- structure(c(1.5, -Inf, 3:4), .Dim = c(2, 2))\nl <- list(a = 'x', b = integer(0))")]
    public void A_damaged_file_gives_strict_json_or_a_message_with_its_line(string name, string text)
    {
        var edit = Gen.Select(Gen.Int[0, text.Length], Gen.Int[0, 3], Gen.Char[text + "#\\\t9\uFFFE"].Array[0, 3]);
        foreach (var edits in Cases(edit.Array[1, 4], 1500))
        {
            var damaged = text;
            foreach (var (place, removed, added) in edits)
            {
                var at = Math.Min(place, damaged.Length);
                damaged = damaged[..at] + new string(added) + damaged[Math.Min(at + removed, damaged.Length)..];
            }

            try
            {
                Assert.Equal(JsonValueKind.Object, JsonElement.Parse(Read(name, damaged)).ValueKind);
                Assert.Equal(JsonValueKind.Object, JsonElement.Parse(DataFiles.ToStanJson([Folder[name]])).ValueKind);
            }
            catch (InvalidInputException error)
            {
                Assert.Matches(@", line \d+: ", error.Message);
            }
        }
    }

    private static string Listed(IEnumerable<double> values) => string.Join(", ", values.Select(x => Text.Of($"{x}")));

    private static IEnumerable<double[]> Transposed(double[][] rows) =>
        rows[0].Select((_, j) => rows.Select(row => row[j]).ToArray());

    private static double[] Numbers(JsonElement array) =>
        [.. array.EnumerateArray().Select(item => double.Parse(item.ToString(), CultureInfo.InvariantCulture))];
}
