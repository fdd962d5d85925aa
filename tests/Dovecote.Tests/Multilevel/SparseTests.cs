using Dovecote.Explorers;
using Dovecote.Multilevel;

namespace Dovecote.Tests.Multilevel;

public class SparseTests
{
    private const int Size = 60;

    [Theory]
    [InlineData(0)]
    [InlineData(50)]
    [InlineData(400)]
    public void The_factor_agrees_with_a_dense_one(int edges)
    {
        var (set, dense, values) = RandomMatrix(edges);
        var factor = new SparseCholesky(set.Pattern, set.Filled);
        double[] expected = [.. Enumerable.Range(0, Size).Select(i => Math.Cos(i))], solved = [.. expected];

        factor.Factor(values, Space.Filled(Size, 1));
        factor.SolveLower(solved);
        double[] half = [.. solved];
        factor.SolveUpper(solved);

        Assert.True(Vectors.TrySolve(dense, expected));
        Assert.Equal(expected, solved, Close);
        Assert.Equal(Enumerable.Range(0, Size).Sum(i => Math.Log(dense[i * (Size + 1)])), factor.LogDeterminant, 1e-9);
        factor.MultiplyUpper(solved);
        Assert.Equal(half, solved, Close);
    }

    [Fact]
    public void An_indefinite_matrix_still_has_a_moderate_factor()
    {
        var (set, _, values) = RandomMatrix(400);
        var factor = new SparseCholesky(set.Pattern, set.Filled);
        Vectors.Scale(values, -1);

        factor.Factor(values, Space.Filled(Size, 1));

        Assert.All(Enumerable.Range(0, Size), j => Assert.InRange(factor.Diagonal(j), 1, 100));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(50)]
    [InlineData(400)]
    public void One_gradient_for_each_colour_gives_the_Hessian(int edges)
    {
        var (set, dense, values) = RandomMatrix(edges);
        var walker = new MultilevelProblem(Size, (x, g) =>
        {
            for (var k = 0; k < dense.Length; k++)
            {
                g[set.Coordinates[k / Size]] -= dense[k] * x[set.Coordinates[k % Size]];
            }

            return Vectors.Dot(x, g) / 2;
        }, []).Walker(1);
        var (hessian, at) = (new SparseHessian(set), new Point(Size));
        Array.Fill(at.Position, 0.7);

        _ = walker.Differentiate(at);
        _ = hessian.Measure(walker, at, new(Size), [.. Enumerable.Range(1, Size).Select(j => 1.0 / j)], 0.1);

        Assert.Equal(values, hessian.Values, Close);
        Assert.Equal(1 + set.OfColour.Length, walker.Tally.Evaluations);
    }

    [Fact]
    public void A_tree_is_ordered_without_fill()
    {
        var random = new RandomStream(1);

        var set = Ordered(10_000, Enumerable.Range(1, 9999).Select(i => (i, random.NextInt(i))));

        Assert.Equal(10_000 + 9999, set.Filled.Rows.Length);
        Assert.Equal(2, set.OfColour.Length);
    }

    [Theory]
    [InlineData(0.5, 1)]
    [InlineData(1, 3)]
    [InlineData(1, 9)]
    public void A_tables_quantiles_are_those_of_its_density(double spacing, int count)
    {
        var random = new RandomStream(count);
        var nodes = Enumerable.Range(0, count)
            .Select(_ => new TabulatedDensity.Node { Value = random.NextNormal(), Slope = 3 * random.NextNormal() })
            .ToArray();
        var table = new TabulatedDensity(nodes, spacing);
        table.Normalise();

        const double Step = 1e-3;
        var mass = 0.0;
        for (var k = -25_000; k < 35_000; k++)
        {
            mass += Step * Math.Exp(table.LogDensity((k - 0.5) * Step));
            if (k % 100 == 0 && mass is > 0.001 and < 0.99)
            {
                Assert.Equal(k * Step, table.Quantile(mass), Step);
            }
        }

        Assert.Equal(1, mass, 1e-5);
    }

    private static bool Close(double a, double b) => Math.Abs(a - b) < 1e-9;

    private static LatentSet Ordered(int size, IEnumerable<(int, int)> pairs)
    {
        var graph = Enumerable.Range(0, size).Select(_ => new HashSet<int>()).ToArray();
        foreach (var (a, b) in pairs.Where(pair => pair.Item1 != pair.Item2))
        {
            graph[a].Add(b);
            graph[b].Add(a);
        }

        return LatentSet.From(MinimumDegree.Order(graph, [.. Enumerable.Range(0, size)])!, i => graph[i]);
    }

    private static (LatentSet Set, double[] Dense, double[] Values) RandomMatrix(int edges)
    {
        var random = new RandomStream(edges);
        var set = Ordered(Size, Enumerable.Range(0, edges).Select(_ => (random.NextInt(Size), random.NextInt(Size))));
        var (dense, values) = (new double[Size * Size], new double[set.Pattern.Rows.Length]);
        for (var j = 0; j < Size; j++)
        {
            for (var entry = set.Pattern.Starts[j]; entry < set.Pattern.Starts[j + 1]; entry++)
            {
                var i = set.Pattern.Rows[entry];
                dense[(i * Size) + j] = dense[(j * Size) + i] = values[entry] = random.NextDouble() + (i == j ? 15 : 0);
            }
        }

        return (set, dense, values);
    }
}
