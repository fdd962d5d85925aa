using Dovecote.Multilevel;

namespace Dovecote.Tests.Multilevel;

public class StructureTests
{
    [Theory]
    [InlineData("groups", 10, true, 2)]
    [InlineData("groups_centred", 3000, true, 2)]
    [InlineData("walk", 10, true, 2)]
    [InlineData("walk", 3000, true, 2)]
    [InlineData("slopes", 18, true, 4)]
    [InlineData("spline", 20, true, 22)]
    [InlineData("nested", 200, true, 3)]
    [InlineData("crossed", 50, true, 12)]
    [InlineData("counts", 500, false, 1)]
    [InlineData("visits", 59, false, 1)]
    [InlineData("horseshoe", 50, false, 2)]
    [InlineData("binary_slopes", 50, false, 2)]
    [InlineData("volatility", 200, false, 2)]
    public void The_hyperparameters_are_what_keeps_the_rest_from_being_normal_or_sparse(
        string family, int size, bool isNormal, int mostColours)
    {
        var problem = MultilevelProblems.Named(family, size, 1);

        var structure = Driver.Find(problem, out var gradients)!;

        Assert.Equal(Enumerable.Range(0, problem.Truth.Length), structure.Hyper);
        Assert.Equal(isNormal, structure.IsNormal);
        Assert.InRange(structure.Latent.OfColour.Length, 1, mostColours);
        Assert.InRange(gradients, 1, 600);
    }

    [Theory]
    [InlineData(40, 30, 0)]
    [InlineData(400, 0, 50)]
    [InlineData(2000, 1500, 3)]
    public void A_random_pattern_is_found_with_no_coupling_missed(int size, int edges, int hubs)
    {
        var random = new RandomStream(size);
        var pairs = Enumerable.Range(0, edges).Select(_ => (A: random.NextInt(size), B: random.NextInt(size)))
            .Where(pair => pair.A < pair.B).ToHashSet();

        var structure = Driver.Find(Pairwise(size + hubs, [.. pairs.Concat(
            from i in Enumerable.Range(0, size) from hub in Enumerable.Range(size, hubs) select (i, hub))], Math.Sin));

        Assert.Empty(Enumerable.Range(size, hubs).Except(structure.Hyper));
        Assert.InRange(structure.Hyper.Length, hubs, hubs + 1);
        pairs.RemoveWhere(pair => structure.Hyper.Contains(pair.A) || structure.Hyper.Contains(pair.B));
        Assert.Equal(pairs.Order(), Edges(structure));
    }

    [Fact]
    public void A_coupling_that_is_zero_near_the_centre_is_still_found()
    {
        (int, int)[] pairs = [.. Enumerable.Range(0, 100).Select(i => (2 * i, (2 * i) + 1))];

        var found = Edges(Driver.Find(Pairwise(200, pairs, gap => Math.Abs(gap) < 0.1 ? 0 : gap)));

        Assert.Equal(pairs, found);
    }

    [Fact]
    public void Rounding_noise_is_no_coupling()
    {
        var problem = new MultilevelProblem(300, (x, g) =>
        {
            var total = Vectors.Sum(x);
            for (var i = 0; i < x.Length; i++)
            {
                g[i] = total - (x[i] + total);
            }

            return -Vectors.Dot(x, x) / 2;
        }, []);

        var structure = Driver.Find(problem);

        Assert.Empty(structure.Hyper);
        Assert.Equal(300, structure.Latent.BlockCount);
    }

    [Fact]
    public void A_dense_model_and_an_impossible_one_are_dismissed_quickly()
    {
        var dense = new MultilevelProblem(500, (x, g) =>
        {
            Vectors.AddScaled(g, -Vectors.Dot(x, x), x, g);
            return -Math.Pow(Vectors.Dot(x, x), 2) / 4;
        }, []);

        foreach (var problem in new[] { dense, dense with { Density = (_, _) => double.NegativeInfinity } })
        {
            Assert.Null(Driver.Find(problem, out var gradients));
            Assert.InRange(gradients, 1, 60);
        }
    }

    [Fact]
    public void Latent_values_in_huge_units_show_their_bends_at_a_fitted_anchors_scales()
    {
        var counts = MultilevelProblems.Named("counts", 50, 1);
        var problem = counts with
        {
            Density = (x, g) =>
            {
                var scaled = x.ToArray();
                Vectors.Scale(scaled.AsSpan(2), 1e-4);
                var value = counts.Density(scaled, g);
                Vectors.Scale(g[2..], 1e-4);
                return value;
            },
        };

        var structure = Driver.Find(problem, out _, around: Driver.Pilot(problem, Driver.Find(counts)).Anchor)!;

        Assert.Equal([0, 1], structure.Hyper);
        Assert.Equal(50, structure.Traced.Length);
    }

    [Fact]
    public void A_periodic_coordinate_is_never_latent()
    {
        var problem = MultilevelProblems.Named("groups", 20, 1);
        var circle = new Space(Space.Filled(23, -9), Space.Filled(23, 9), [7]);

        Assert.Equal([0, 1, 7], Driver.Find(problem, out _, circle)!.Hyper);
    }

    [Fact]
    public void A_horseshoe_is_traced_along_its_local_scales_and_survives_saving()
    {
        var structure = Structure.FromArrays(Driver.Find(MultilevelProblems.Named("horseshoe", 30, 1)).ToArrays());

        Assert.Equal(Enumerable.Range(1, 30), structure.Traced.Select(j => structure.Latent.Coordinates[j]).Order());
        Assert.Equal(Enumerable.Range(31, 30), structure.Untraced.Coordinates.Order());
    }

    /// <summary>Only the gradient matters to the search, so the value is left at zero.</summary>
    private static MultilevelProblem Pairwise(int size, (int, int)[] pairs, Func<double, double> force) =>
        new(size, (x, g) =>
        {
            Vectors.AddScaled(g, -1, x, g);
            foreach (var (a, b) in pairs)
            {
                (g[a], g[b]) = (g[a] - force(x[a] - x[b]), g[b] + force(x[a] - x[b]));
            }

            return 0;
        }, []);

    private static IEnumerable<(int, int)> Edges(Structure structure) =>
        structure.Latent.Coordinates.SelectMany((a, j) => structure.Latent.Pattern.Below(j).ToArray()
            .Select(i => structure.Latent.Coordinates[i]).Select(b => (Math.Min(a, b), Math.Max(a, b)))).Order();
}
