using System.Runtime.InteropServices;

namespace Dovecote;

/// <summary>The draws that the chains have made in one round, a draw of each chain in turn.</summary>
/// <param name="model">In unbounded coordinates.</param>
internal sealed class JumpDraws(Model model)
{
    private List<double> _values = [];

    public int Count => _values.Count / Width;

    /// <summary>The highest log posterior density.</summary>
    public double Highest => Enumerable.Range(0, Count).Max(n => Row(n)[^2] + Row(n)[^1]);

    private int Width => model.Dimension + 2;

    public void Add(Population population)
    {
        for (var chain = 0; chain < Population.Size; chain++)
        {
            _values.AddRange(population.Draw(chain));
        }
    }

    public void Clear() => _values.Clear();

    public void Save(BinaryWriter writer) => writer.WriteArray<double>(CollectionsMarshal.AsSpan(_values));

    public void Load(BinaryReader reader) => _values = [.. reader.ReadArray<double>()];

    /// <summary>Some parts of every draw, pooled.</summary>
    public PointSet Pool(IReadOnlyList<int[]> parts) =>
        new(parts[0].Length, [.. parts.SelectMany(part => Take(Enumerable.Range(0, Count), part))]);

    /// <summary>
    /// Where a part of a chain has been in the latter half of the round. Exchanges have moved it among the places of
    /// its kind, so of each draw it takes the part that is nearest to where it ended.
    /// </summary>
    public PointSet Trail(int chain, int[] part, IReadOnlyList<int[]> kind, PartProposal proposal)
    {
        var each = Count / Population.Size;
        double[] end = [.. Take([Count - Population.Size + chain], part)];
        var broad = proposal.ShapeOf(proposal.Terms);
        var metric = new Elliptical(end, broad.Scales, null, broad.Degrees);
        var trail = Enumerable.Range(each / 2, each - (each / 2)).SelectMany(turn => kind
            .Select(other => Take([(turn * Population.Size) + chain], other).ToArray())
            .MinBy(place => metric.Distance(place, proposal.Space))!);
        return new(part.Length, [.. trail]);
    }

    /// <summary>The effective size of the log-likelihood, which exchanges do not flatter.</summary>
    public double EffectiveSize() => Chains().EffectiveSize([.. Enumerable.Range(0, Count).Select(n => Row(n)[^1])]);

    public WeightedPoints Thin(int most, RandomStream random) =>
        WeightedPoints.Thin(Pool([[.. Enumerable.Range(0, model.Dimension)]]), null, most, random);

    /// <param name="streams">Split for each draw.</param>
    /// <param name="withPrior">Whether lp__ includes the prior in unbounded coordinates.</param>
    public Draws Describe(RandomStream streams, bool withPrior)
    {
        var table = new Table("draws", 1 + model.Names.Count, null);
        var row = new double[table.Width];
        var places = Enumerable.Range(0, Count).Select(n => (ReadOnlyMemory<double>)Row(n)[..^2].ToArray());
        foreach (var (n, draw) in PointWriter.Describe(model, places, streams, _ => true).Index())
        {
            row[0] = Row(n)[^1] + (withPrior ? Row(n)[^2] : 0);
            draw.CopyTo(row.AsMemory(1));
            table.Append(row);
        }

        return new(table, 0, Count, ["lp__"], model.Names) { Kinship = Chains() };
    }

    private Kinship Chains() => new([.. Enumerable.Range(0, Count).Select(n => n % Population.Size)]);

    private ReadOnlySpan<double> Row(int n) => CollectionsMarshal.AsSpan(_values).Slice(n * Width, Width);

    private IEnumerable<double> Take(IEnumerable<int> draws, int[] coordinates) =>
        draws.SelectMany(n => coordinates.Select(i => _values[(n * Width) + i]));
}
