// Tempering on a state that is not a vector: an Ising model with its own single-flip sampler.
using Dovecote;

var source = ReplicaSource.From((_, random) => new Lattice(side: 4, coupling: 0.6, random));
var run = ParallelTempering.Run(source, new() { Rounds = 12, Threads = Environment.ProcessorCount });
Console.WriteLine(run.Evidence);
Console.WriteLine($"mean magnetisation {run.Parameters["magnetisation"].Mean:F2}, {run.Restarts} restarts");

/// <summary>
/// Spins on a torus. The reference, at beta 0, is uniform, so the evidence is the partition function over 2^n.
/// </summary>
internal sealed class Lattice : IDrawableReplica
{
    private readonly int _side;
    private readonly double _coupling;
    private readonly int[] _spins;

    public Lattice(int side, double coupling, RandomStream random)
    {
        (_side, _coupling, _spins) = (side, coupling, new int[side * side]);
        Explore(0, random);
    }

    public IReadOnlyList<string> Names => ["magnetisation"];

    public double LogDensity(double beta) =>
        beta * _coupling * _spins.Select((spin, site) => spin * Field(site)).Sum() / 2;

    /// <summary>A heat-bath sweep, which at beta 0 is an independent draw.</summary>
    public void Explore(double beta, RandomStream random)
    {
        for (var site = 0; site < _spins.Length; site++)
        {
            _spins[site] = random.NextDouble() < 1 / (1 + Math.Exp(-2 * beta * _coupling * Field(site))) ? 1 : -1;
        }
    }

    public void WriteDraw(Span<double> draw) => draw[0] = _spins.Average();

    private int Field(int site)
    {
        var (row, column) = Math.DivRem(site, _side);
        return At(row - 1, column) + At(row + 1, column) + At(row, column - 1) + At(row, column + 1);
    }

    private int At(int row, int column) => _spins[((row + _side) % _side * _side) + ((column + _side) % _side)];
}
