namespace Dovecote;

/// <summary>Words a model's failure: the point, the level and the model's own message.</summary>
internal static class Failures
{
    private const int CoordinatesShown = 50;

    /// <summary>
    /// Whether an exception from the user's code is a failure, and not an interruption or a known misuse.
    /// </summary>
    public static bool IsModels(Exception error) =>
        error is not (OperationCanceledException or InvalidInputException or StoreFailureException);

    public static ModelFailureException At(Model model, ReadOnlySpan<double> z, string level, Exception error) =>
        new($"The model failed at {Point(model, z)} ({level}): {error.Message}", error);

    public static ModelFailureException NoStart(long draws) => new(
        "No starting point: the model was impossible (-inf, NaN or a stand-in such as -1e300) at all " +
        Text.Of($"{draws} draws from the prior. Check the model and its data, or narrow the prior."));

    public static ModelFailureException NotANumber(
        Model model, ReadOnlySpan<double> z, string level, double value, Spelling spelling) =>
        new(double.IsNaN(value)
            ? $"The model returned NaN at {Point(model, z)} ({level}). " +
              "Return -inf where a point is impossible, " +
              $"or pass {spelling.Of(SharedSettings.OnNaN, NaNPolicy.Reject)} to count NaN as impossible."
            : $"The model returned +inf at {Point(model, z)} ({level}). A log density must be finite or -inf.");

    /// <summary>A point as its user knows it, with digits enough to try it again.</summary>
    public static string Point(Model model, ReadOnlySpan<double> z)
    {
        double[] x;
        try
        {
            x = model.Parameters(z, new double[z.Length]).ToArray();
        }
        catch (Exception error) when (IsModels(error))
        {
            // The prior transform is what failed, so its input is the point.
            return List(z.ToArray(), i => Text.Of($"u[{i}]"));
        }

        return model.Options.Output is { } output ? Written(model, output, x) : List(x, i => model.Names[i]);
    }

    /// <summary>The columns of a draw mean more to the user than the coordinates that they are made from.</summary>
    private static string Written(Model model, DrawWriter output, double[] x)
    {
        try
        {
            var draw = new double[model.Names.Count];
            output(x, new(0), draw);
            return List(draw, i => model.Names[i]);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return List(x, i => Text.Of($"coordinate {i + 1}"));
        }
    }

    private static string List(double[] values, Func<int, string> name) =>
        string.Join(", ", values.Take(CoordinatesShown).Select((value, i) => Text.Of($"{name(i)} = {value:R}")))
        + (values.Length > CoordinatesShown ? Text.Of($" and {values.Length - CoordinatesShown} more") : "");
}
