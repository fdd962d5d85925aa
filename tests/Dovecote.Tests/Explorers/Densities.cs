namespace Dovecote.Tests.Explorers;

/// <summary>Log densities with their gradients, up to a constant.</summary>
internal static class Densities
{
    public static LogFunction Function(GradientFunction function) => LogFunction.From(
        x =>
        {
            Span<double> unused = stackalloc double[x.Length];
            return function(x, unused);
        },
        function);

    public static Model Bare(int dimension, GradientFunction function, ModelOptions? options = null) =>
        Model.FromDensity(dimension, Function(function), options);

    /// <summary>The same function, vectorised. Each call notes its number of rows.</summary>
    public static Model Batched(int dimension, GradientFunction function, List<int>? calls = null)
    {
        var scalar = Function(function);
        return Model.FromDensity(dimension, LogFunction.FromBatch(
            (points, values) =>
            {
                calls?.Add(values.Length);
                scalar.EvaluateBatch(points, values);
            },
            (points, values, gradients) =>
            {
                calls?.Add(values.Length);
                scalar.DifferentiateBatch(points, values, gradients);
            }));
    }

    /// <summary>A posterior given whole, split into a normal prior and the likelihood that is left.</summary>
    public static Model WithNormalPrior(int dimension, double sd, GradientFunction posterior)
    {
        var prior = Normal(_ => sd);
        return Model.FromPrior(
            dimension,
            Function((x, gradient) => prior(x, gradient) + (dimension * (StandardNormal.LogDensity(0) - Math.Log(sd)))),
            (random, x) =>
            {
                foreach (ref var value in x)
                {
                    value = sd * random.NextNormal();
                }
            },
            Function((x, gradient) =>
            {
                var value = posterior(x, gradient);
                Vectors.AddScaled(gradient, 1 / (sd * sd), x, gradient);
                return value + (0.5 * Vectors.Dot(x, x) / (sd * sd));
            }));
    }

    public static GradientFunction Normal(Func<int, double> sd, double mean = 0) => (x, gradient) =>
    {
        var sum = 0.0;
        for (var i = 0; i < x.Length; i++)
        {
            var scale = sd(i);
            var score = (x[i] - mean) / scale;
            (sum, gradient[i]) = (sum - (0.5 * score * score), -score / scale);
        }

        return sum;
    };

    public static double Standard(ReadOnlySpan<double> x, Span<double> gradient)
    {
        gradient.Clear();
        Vectors.AddScaled(gradient, -1, x, gradient);
        return -0.5 * Vectors.Dot(x, x);
    }

    /// <summary>Standard normals in which each has this correlation with the one before.</summary>
    public static GradientFunction Chained(double correlation) => (x, gradient) =>
    {
        var (sum, variance) = (-0.5 * x[0] * x[0], 1 - (correlation * correlation));
        gradient[0] = -x[0];
        for (var i = 1; i < x.Length; i++)
        {
            var residual = x[i] - (correlation * x[i - 1]);
            sum -= 0.5 * residual * residual / variance;
            gradient[i] = -residual / variance;
            gradient[i - 1] += correlation * residual / variance;
        }

        return sum;
    };

    /// <summary>
    /// Neal's funnel: the first coordinate is normal with sd 3, and is the log variance of the others.
    /// </summary>
    public static double Funnel(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var (precision, squares) = (Math.Exp(-x[0]), Vectors.Dot(x[1..], x[1..]));
        gradient.Clear();
        Vectors.AddScaled(gradient, -precision, x, gradient);
        gradient[0] = (-x[0] / 9) + (0.5 * precision * squares) - (0.5 * (x.Length - 1));
        return (-x[0] * x[0] / 18) - (0.5 * precision * squares) - (0.5 * (x.Length - 1) * x[0]);
    }

    /// <summary>Unit normals at -2 in every coordinate, with weight 0.2, and at 2, with weight 0.8.</summary>
    public static double TwoModes(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var pull = 2 * TreeReduction.Sum(x);
        var mixture = LogSpace.Add(Math.Log(0.2) - pull, Math.Log(0.8) + pull);
        var centre = (4 * Math.Exp(Math.Log(0.8) + pull - mixture)) - 2;
        for (var i = 0; i < x.Length; i++)
        {
            gradient[i] = centre - x[i];
        }

        return mixture - (0.5 * Vectors.Dot(x, x)) - (2 * x.Length);
    }
}
