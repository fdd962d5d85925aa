namespace Dovecote;

/// <summary>
/// Finds the bend that best straightens weighted points: the axis whose square predicts the most of some other
/// direction, however the cloud is turned. This is projection pursuit (Friedman and Stuetzle 1981) on third moments.
/// </summary>
internal sealed class BendFit
{
    /// <summary>Each step costs as much as a covariance, and the next fit starts from where this one ends.</summary>
    private const int NewtonSteps = 3;

    /// <summary>Power iteration only has to come near enough for those steps.</summary>
    private const int PowerSteps = 4;

    /// <summary>A smaller gain in log density for each point does not repay the cost of the bend.</summary>
    private const double MinGain = 0.02;

    /// <summary>
    /// A bend has two numbers for each dimension, and chance gains half a nat in all for each; this is thrice that.
    /// </summary>
    private const double ChanceGain = 3;

    private readonly ComponentFit _fit;
    private readonly double[][] _scores;
    private readonly double[] _rawWeights;
    private readonly double[] _weights;
    private readonly double[] _product;
    private readonly int _size;
    private double[][]? _products;
    private Elliptical _frame = null!;

    /// <param name="points">As <see cref="Columns"/>; they may be straightened between one bend and the next.</param>
    /// <param name="weights">One for each point.</param>
    public BendFit(double[][] points, double[] weights)
    {
        _fit = new(points);
        _size = points.Length;
        _scores = Columns.Create(_size, weights.Length);
        _rawWeights = weights;
        _weights = [.. weights];
        Vectors.Scale(_weights, 1 / Vectors.Sum(weights));
        _product = new double[weights.Length];
    }

    /// <summary>Null if no bend gains more than chance would.</summary>
    /// <param name="earlier">A bend to start from.</param>
    public Bend? Find(Bend? earlier)
    {
        _frame = _fit.Estimate(_rawWeights, double.MaxValue, Array.ConvertAll(_fit.Points, column => column[0]));
        if (_frame.Factor is null)
        {
            return null;
        }

        _frame.Whiten(_fit.Points, _scores);
        double[] start = [.. earlier?.Axis ?? []];
        if (earlier is not null)
        {
            _frame.PullBack(start);
        }

        var best = Judge(earlier is null ? Guess() : start);
        var chance = ChanceGain * _size / WeightedPoints.EffectiveSize(_rawWeights);
        for (var step = 0; step < NewtonSteps && best.Gain > (MinGain + chance) / 4; step++)
        {
            if (Refine(best) is not { } axis || Judge(axis) is var next && !(next.Gain > best.Gain))
            {
                break;
            }

            best = next;
        }

        return best.Gain > MinGain + chance ? ToBend(best) : null;
    }

    /// <summary>Alternates between the axis and the direction that it predicts, from the most outlying point.</summary>
    private double[] Guess()
    {
        var distances = Columns.Squares(_scores);
        var across = Combine(CrossMoment(distances, null));
        for (var n = 0; n < distances.Length; n++)
        {
            distances[n] *= Math.Sqrt(_weights[n]);
        }

        var farthest = Math.Max(0, Array.IndexOf(distances, Vectors.Max(distances)));
        var axis = Array.ConvertAll(_scores, column => column[farthest]);
        var along = distances;
        for (var step = 0; step < PowerSteps; step++)
        {
            // The shift must be at right angles to the axis, or the iteration would find a skew and not a bend.
            axis = CrossMoment(Combine(axis, along), across);
            Combine(Unit(axis), along);
            var shift = CrossMoment(along, along);
            Vectors.AddScaled(shift, -Vectors.Dot(shift, axis), axis, shift);
            Combine(Unit(shift), across);
        }

        return axis;
    }

    private Trial Judge(double[] axis)
    {
        var along = Combine(Unit(axis));
        var skew = Vectors.Dot(CrossMoment(along, along), axis);
        double[] parabola = [.. along];
        Columns.ToParabola(parabola, skew);
        Columns.Multiply(_weights, parabola, _product);
        var variance = Vectors.Dot(_product, parabola);
        var shift = CrossMoment(parabola, null);
        Vectors.AddScaled(shift, -Vectors.Dot(shift, axis), axis, shift);
        var explained = Vectors.Dot(shift, shift) / variance;
        Vectors.Scale(shift, 1 / variance);
        return new(axis, along, skew, shift, -0.5 * Math.Log(Math.Max(1e-12, 1 - explained)));
    }

    /// <summary>
    /// A Gauss-Newton step. To first order the square of a turned axis is the present score times another, so the
    /// shifted direction is regressed on all such products.
    /// </summary>
    private double[]? Refine(Trial trial)
    {
        var target = Combine(trial.Shift);
        var products = _products ??= Columns.Create(_size, _weights.Length);
        var trends = CrossMoment(trial.Along, trial.Along);
        double[] gram = new double[_size * _size], slopes = new double[_size];
        for (var i = 0; i < _size; i++)
        {
            Columns.Standardise(_scores[i], trends[i], 1, products[i]);
            Columns.Multiply(trial.Along, products[i], products[i]);
            Columns.Standardise(products[i], trial.Axis[i], 1, products[i]);
            Columns.Multiply(_weights, products[i], _product);
            slopes[i] = Vectors.Dot(_product, target);
            Columns.Dots(_product, products.AsSpan(0, i + 1), gram.AsSpan(i * _size));
        }

        if (!Vectors.TrySolve(gram, slopes))
        {
            return null;
        }

        Vectors.AddScaled(trial.Axis, 1 / Vectors.Dot(slopes, trial.Axis), slopes, slopes);
        return slopes;
    }

    private Bend ToBend(Trial trial)
    {
        double[] axis = new double[_size], unit = new double[_size];
        for (var i = 0; i < _size; i++)
        {
            Array.Clear(unit);
            unit[i] = 1;
            _frame.Whiten(unit);
            axis[i] = Vectors.Dot(trial.Axis, unit);
        }

        _frame.Colour(trial.Shift);

        // Rounding must not let the shift change the score, or the shear would not keep volumes.
        Vectors.AddScaled(trial.Shift, -Vectors.Dot(trial.Shift, axis), Coloured(trial.Axis), trial.Shift);
        return new(axis, Vectors.Dot(axis, _frame.Centre), trial.Skew, trial.Shift);
    }

    private double[] Coloured(double[] scores)
    {
        double[] deviation = [.. scores];
        _frame.Colour(deviation);
        return deviation;
    }

    private static double[] Unit(double[] direction)
    {
        Vectors.Scale(direction, 1 / Math.Max(1e-300, Vectors.Norm(direction)));
        return direction;
    }

    /// <summary>Each point's product with a direction.</summary>
    private double[] Combine(double[] direction, double[]? projection = null)
    {
        projection ??= new double[_weights.Length];
        Array.Clear(projection);
        for (var i = 0; i < _size; i++)
        {
            Vectors.AddScaled(projection, direction[i], _scores[i], projection);
        }

        return projection;
    }

    /// <summary>The mean of the points, each times one or two values of its own.</summary>
    private double[] CrossMoment(double[] first, double[]? second)
    {
        Columns.Multiply(_weights, first, _product);
        if (second is not null)
        {
            Columns.Multiply(_product, second, _product);
        }

        var mean = new double[_size];
        Columns.Dots(_product, _scores, mean);
        return mean;
    }

    /// <summary>A bend in the points' standard scores, with its gain in log density for each point.</summary>
    private sealed record Trial(double[] Axis, double[] Along, double Skew, double[] Shift, double Gain);
}
