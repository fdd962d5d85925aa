using Dovecote.Distributions;

namespace Dovecote.Tests.Distributions;

public class JointTests
{
    private static readonly double[,] Scale = { { 4, 1, 0.5 }, { 1, 2, -0.3 }, { 0.5, -0.3, 1 } };

    private static readonly Dictionary<string, JointDistribution> Joints = new()
    {
        ["normal"] = new MultivariateNormal([1, 2, 3], Scale),
        ["student"] = new MultivariateStudentT(7, [1, 2, 3], Scale),
        ["dirichlet"] = new Dirichlet(0.5, 2, 6),
        ["product"] = new Product(new Gamma(2, 3), new Dirichlet(3, 0.2), new MultivariateNormal([1, 2, 3], Scale)),
        ["mixture"] = new JointMixture(
            [new MultivariateNormal([1, 2, 3], Scale), new MultivariateStudentT(9, [-4, 0, 5], Scale)], [1, 2]),
    };

    [Fact]
    [Trait("Speed", "Slow")]
    public void Densities_agree_with_scipy() =>
        Scipy.AssertClose(
            Scipy.Get("joint"),
            [
                Joints["normal"].LogDensity([40, -1, 2]),
                Joints["student"].LogDensity([40, -1, 2]),
                Joints["dirichlet"].LogDensity([1e-30, 0.25, 0.75]),
            ],
            1e-12);

    [Theory]
    [InlineData("normal")]
    [InlineData("student")]
    [InlineData("dirichlet")]
    [InlineData("product")]
    [InlineData("mixture")]
    public void Its_own_draws_and_those_of_a_model_with_it_as_prior_have_its_moments(string name)
    {
        var (joint, random) = (Joints[name], new RandomStream(1));
        var (model, z) = (Model.From(joint, _ => 0), new double[joint.Dimension]);
        AssertMoments(joint, x => joint.Sample(random, x));
        AssertMoments(joint, x =>
        {
            model.Prior.Draw(random, z);
            model.Describe(z, random, x);
        });
    }

    [Theory]
    [InlineData("normal")]
    [InlineData("student")]
    [InlineData("dirichlet")]
    [InlineData("product")]
    public void The_map_from_the_cube_has_the_right_gradient_and_inverse(string name)
    {
        var (map, size) = (Joints[name].FromCube!, Joints[name].Dimension);
        double[] z =
            new[] { 0.2, 0.93, 0.6, 0.4, 0.05, 0.7 }[..size], slopes = new[] { 1.0, -2, 0.5, 3, -1, 2 }[..size];
        double[] Image(double[] point)
        {
            var x = new double[size];
            map.Map(point, x);
            return x;
        }

        double[] gradient = [.. slopes], inverse = new double[size];
        map.PullBack(z, Image(z), gradient);
        for (var i = 0; i < size; i++)
        {
            double Shifted(double step) => Vectors.Dot(slopes, Image([.. z.Select((u, j) => j == i ? u + step : u)]));
            Assert.True(
                Scipy.IsClose((Shifted(1e-6) - Shifted(-1e-6)) / 2e-6, gradient[i], 1e-5, 1e-7), $"coordinate {i}");
        }

        Assert.True(map.TryInvert(Image(z), inverse));
        Scipy.AssertClose(Image(z), Image(inverse), 1e-8);
    }

    [Fact]
    public void Tempering_finds_the_evidence_of_a_dirichlet_prior_and_of_a_density_with_a_reference()
    {
        // Counts of 3, 0 and 1 under a flat prior on three proportions: Z = 2 * 3! * 0! * 1! / 6!.
        var counts = Model.From(new Dirichlet(1, 1, 1), x => (3 * Math.Log(x[0])) + Math.Log(x[2]));
        var density = Model.FromDensity(Joints["mixture"], x => Joints["normal"].LogDensity(x) + 2);
        foreach (var (model, exact) in new[] { (counts, Math.Log(12.0 / 720)), (density, 2) })
        {
            var evidence = ParallelTempering.Run(model, new() { Rounds = 8, Refine = false }).Evidence!.Value;
            Assert.Equal(exact, evidence.LogZ, 4 * evidence.Error);
        }
    }

    [Fact]
    public void Bad_shapes_are_refused()
    {
        Assert.Throws<InvalidInputException>(() => new MultivariateNormal([0, 0], Scale));
        Assert.Throws<InvalidInputException>(
            () => new MultivariateNormal([0, 0], new double[,] { { 1, 2 }, { 2, 1 } }));
        Assert.Throws<InvalidInputException>(
            () => new MultivariateNormal([0, 0], new double[,] { { 1, 0.5 }, { 0, 1 } }));
        Assert.Throws<InvalidInputException>(() => new Dirichlet(1, 0));
        Assert.Throws<InvalidInputException>(() => Joints["normal"].LogDensity([1, 2]));
        Assert.Throws<InvalidInputException>(
            () => Model.From(new JointMixture([new Dirichlet(1, 2), new Dirichlet(2, 1)]), _ => 0));
    }

    private static void AssertMoments(JointDistribution joint, Action<double[]> draw)
    {
        var points = Enumerable.Range(0, 10_000).Select(_ => new double[joint.Dimension]).ToList();
        points.ForEach(draw);
        var mean = joint.Mean;
        void AssertMean(double exact, Func<double[], double> function)
        {
            var sample = new WeightedSample([.. points.Select(function)], null);
            Assert.Equal(exact, sample.Mean, 5 * Math.Sqrt(sample.Variance / points.Count));
        }

        for (var i = 0; i < joint.Dimension; i++)
        {
            AssertMean(mean[i], x => x[i]);
            for (var j = 0; j <= i; j++)
            {
                AssertMean(joint.Covariance(i, j), x => (x[i] - mean[i]) * (x[j] - mean[j]));
            }
        }
    }
}
