using MathNet.Numerics;
using MathNet.Numerics.Optimization;
using MathNet.Numerics.RootFinding;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Dovecote.Distributions;

/// <summary>
/// Weighted maximum-likelihood fits. Weights need not sum to 1, and are equal when they are left out.
/// </summary>
public static class MaximumLikelihood
{
    /// <summary>Ends the search on a likelihood that has no maximum.</summary>
    private const int MaxSteps = 10_000;

    /// <summary>Fits a normal distribution.</summary>
    public static Normal Normal(IReadOnlyList<double> values, IReadOnlyList<double>? weights = null)
    {
        var sample = new WeightedSample(values, weights).RequireSpread();
        return new(sample.Mean, Math.Sqrt(sample.Variance));
    }

    /// <summary>Fits a log-normal distribution.</summary>
    public static LogNormal LogNormal(IReadOnlyList<double> values, IReadOnlyList<double>? weights = null)
    {
        var logs = new WeightedSample(values, weights).RequirePositive().RequireSpread().Map(Math.Log);
        return new(logs.Mean, Math.Sqrt(logs.Variance));
    }

    /// <summary>Fits a Laplace distribution.</summary>
    public static Laplace Laplace(IReadOnlyList<double> values, IReadOnlyList<double>? weights = null)
    {
        var median = new Empirical(values, weights).Quantile(0.5);
        return new(median, new WeightedSample(values, weights).RequireSpread().Average(x => Math.Abs(x - median)));
    }

    /// <summary>Fits an exponential distribution.</summary>
    public static Exponential Exponential(IReadOnlyList<double> values, IReadOnlyList<double>? weights = null) =>
        new(1 / new WeightedSample(values, weights).RequireEach(x => x >= 0, "0 or more").Mean);

    /// <summary>Fits a Poisson distribution.</summary>
    public static Poisson Poisson(IReadOnlyList<double> values, IReadOnlyList<double>? weights = null) =>
        new(new WeightedSample(values, weights).RequireEach(x => x >= 0 && double.IsInteger(x), "a count").Mean);

    /// <summary>Fits a gamma distribution.</summary>
    public static Gamma Gamma(IReadOnlyList<double> values, IReadOnlyList<double>? weights = null)
    {
        var sample = new WeightedSample(values, weights).RequirePositive().RequireSpread();
        var mean = sample.Mean;
        var gap = sample.Average(x => Elementary.Deviance(1, x / mean));

        // For a large shape the difference cancels, and its series has a root in closed form.
        var shape = gap < 1e-4
            ? (3 + Math.Sqrt(9 + (12 * gap))) / (12 * gap)
            : Root(a => Math.Log(a) - SpecialFunctions.DiGamma(a) - gap, 0.5 / gap);
        return new(shape, shape / mean);
    }

    /// <summary>Fits a Weibull distribution.</summary>
    public static Weibull Weibull(IReadOnlyList<double> values, IReadOnlyList<double>? weights = null)
    {
        var sample = new WeightedSample(values, weights).RequirePositive().RequireSpread();
        var largest = sample.Values.Max();
        var logs = sample.Map(x => Math.Log(x / largest));
        double Moment(double power) => logs.Average(y => Math.Exp(power * y));
        var shape = Root(
            k => (logs.Average(y => y * Math.Exp(k * y)) / Moment(k)) - logs.Mean - (1 / k),
            1 / Math.Sqrt(logs.Variance));
        return new(shape, largest * Math.Pow(Moment(shape), 1 / shape));
    }

    /// <summary>Fits a beta distribution.</summary>
    public static Beta Beta(IReadOnlyList<double> values, IReadOnlyList<double>? weights = null)
    {
        new WeightedSample(values, weights).RequireEach(x => x is > 0 and < 1, "above 0 and below 1");
        var shapes = Dirichlet([.. values.Select(x => new[] { x, 1 - x })], weights).Concentrations;
        return new(shapes[0], shapes[1]);
    }

    /// <summary>Fits a Dirichlet distribution to points of positive proportions.</summary>
    public static Dirichlet Dirichlet(IReadOnlyList<double[]> points, IReadOnlyList<double>? weights = null)
    {
        double[] logs =
            [.. WeightedSample.Columns(points, weights).Select(part => part.RequirePositive().Average(Math.Log))];
        new WeightedSample([.. points.Select(point => point.Sum())], weights)
            .RequireEach(
                sum => Math.Abs(sum - 1) <= Distributions.Dirichlet.SumTolerance,
                "1 when a point's proportions are added");
        InvalidInputException.ThrowUnless(logs.Sum(Math.Exp) < 1 - 1e-12, "Two different points are needed.");

        // Each concentration follows from their total (Minka 2000), which leaves one equation.
        double[] Given(double total) => [.. logs.Select(log => InverseDigamma(SpecialFunctions.DiGamma(total) + log))];
        return new(Given(Root(total => (Given(total).Sum() / total) - 1, logs.Length)));
    }

    /// <summary>Fits a multivariate normal distribution.</summary>
    public static MultivariateNormal MultivariateNormal(
        IReadOnlyList<double[]> points, IReadOnlyList<double>? weights = null)
    {
        var columns = WeightedSample.Columns(points, weights);
        return new([.. columns.Select(column => column.RequireSpread().Mean)], WeightedSample.Covariances(columns));
    }

    /// <summary>Fits any family, by the Nelder-Mead method.</summary>
    /// <param name="family">
    /// Makes a member from its parameters. It may refuse some with <see cref="InvalidInputException"/>.
    /// </param>
    /// <param name="start">Parameters at which every value is possible.</param>
    /// <param name="values">The sample.</param>
    /// <param name="weights">One for each value.</param>
    public static T Of<T>(
        Func<double[], T> family,
        IReadOnlyList<double> start,
        IReadOnlyList<double> values,
        IReadOnlyList<double>? weights = null)
        where T : Distribution
    {
        var sample = new WeightedSample(values, weights);
        InvalidInputException.ThrowUnless(
            start.Count > 0 && double.IsFinite(sample.Average(family([.. start]).LogDensity)),
            "The fit needs starting parameters at which every value is possible.");
        var loss = ObjectiveFunction.Value(parameters => Loss(family, parameters.ToArray(), sample));
        try
        {
            // A simplex can flatten before it arrives, so the search starts again from where it stopped.
            var best = Vector.Build.DenseOfEnumerable(start);
            for (var search = 0; search < 3; search++)
            {
                var steps = best.Map(x => (0.1 * x) + Math.CopySign(0.01, x));
                best = NelderMeadSimplex.Minimum(loss, best, steps, 1e-13, MaxSteps).MinimizingPoint;
            }

            return family(best.ToArray());
        }
        catch (MaximumIterationsException error)
        {
            throw new InvalidInputException(
                "The fit did not settle. Start nearer, or check that the likelihood has a maximum.", error);
        }
    }

    /// <summary>Fits a mixture by expectation-maximisation, from several starts.</summary>
    /// <param name="fit">Fits one component to weighted values, as <see cref="Normal"/> does.</param>
    /// <param name="components">The number of components.</param>
    /// <param name="values">The sample.</param>
    /// <param name="weights">One for each value.</param>
    /// <param name="seed">Decides the starts.</param>
    public static Mixture Mixture(
        Func<IReadOnlyList<double>, IReadOnlyList<double>, Distribution> fit,
        int components,
        IReadOnlyList<double> values,
        IReadOnlyList<double>? weights = null,
        long seed = 1)
    {
        double[][] points = [.. values.Select(x => new[] { x })];
        var (parts, shares) = new ExpectationMaximisation<Distribution>(
            points, weights, shares => fit(values, shares), (part, x) => part.LogDensity(x[0]))
            .Best(components, new(seed));
        return new(parts, shares);
    }

    /// <summary>Fits a mixture of joint distributions by expectation-maximisation, from several starts.</summary>
    /// <param name="fit">Fits one component to weighted points, as <see cref="MultivariateNormal"/> does.</param>
    /// <param name="components">The number of components.</param>
    /// <param name="points">The sample.</param>
    /// <param name="weights">One for each point.</param>
    /// <param name="seed">Decides the starts.</param>
    public static JointMixture Mixture(
        Func<IReadOnlyList<double[]>, IReadOnlyList<double>, JointDistribution> fit,
        int components,
        IReadOnlyList<double[]> points,
        IReadOnlyList<double>? weights = null,
        long seed = 1)
    {
        var (parts, shares) = new ExpectationMaximisation<JointDistribution>(
            points, weights, shares => fit(points, shares), (part, x) => part.LogDensity(x))
            .Best(components, new(seed));
        return new(parts, shares);
    }

    private static double Loss(Func<double[], Distribution> family, double[] parameters, WeightedSample sample)
    {
        // The simplex's test of convergence cannot take an infinite value.
        const double Impossible = 1e100;
        try
        {
            return double.MinNumber(-sample.Average(family(parameters).LogDensity), Impossible);
        }
        catch (InvalidInputException)
        {
            return Impossible;
        }
    }

    private static double InverseDigamma(double y) =>
        Root(x => SpecialFunctions.DiGamma(x) - y, y > -2 ? Math.Exp(y) + 0.5 : -1 / y);

    /// <summary>The positive root of a function that changes sign once, searched for on a log scale.</summary>
    private static double Root(Func<double, double> function, double guess)
    {
        double OfLog(double y) => function(guess * Math.Exp(y));
        for (var reach = 1.0; reach < 100; reach *= 2)
        {
            if (OfLog(-reach) * OfLog(reach) <= 0
                && Brent.TryFindRoot(OfLog, -reach, reach, 1e-13, MaxSteps, out var root))
            {
                return guess * Math.Exp(root);
            }
        }

        throw new InvalidInputException(
            "The likelihood has no maximum that can be found: the values may be too alike.");
    }
}
