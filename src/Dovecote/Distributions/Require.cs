using System.Runtime.CompilerServices;

namespace Dovecote.Distributions;

/// <summary>Checks a distribution's parameter, and returns it.</summary>
internal static class Require
{
    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Check(double.IsFinite(value), value, name, "a finite number");

    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Check(value > 0 && double.IsFinite(value), value, name, "positive and finite");

    public static double Probability(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Check(value is >= 0 and <= 1, value, name, "between 0 and 1");

    public static double Integer(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Check(double.IsInteger(value) && Math.Abs(value) <= 1e15, value, name, "a whole number of at most 15 digits");

    public static double Count(double value, double most, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Check(
            double.IsInteger(value) && value >= 0 && value <= most,
            value,
            name,
            Text.Of($"a whole number from 0 to {most}"));

    /// <summary>Returns the upper end of a finite interval that has some width.</summary>
    public static double Above(double lower, double upper) =>
        upper > lower && double.IsFinite(upper - lower)
            ? upper
            : throw new InvalidInputException(
                Text.Of($"The ends must be finite, with the lower below the upper, but they are {lower} and {upper}."));

    /// <summary>
    /// One weight for each of <paramref name="count"/> things, scaled to sum to 1; equal when there are none.
    /// </summary>
    public static double[] Weights(IEnumerable<double>? weights, int count)
    {
        InvalidInputException.ThrowUnless(count > 0, "At least one value is needed.");
        double[] all = weights is null ? Space.Filled(count, 1) : [.. weights];
        InvalidInputException.ThrowUnless(
            all.Length == count, Text.Of($"There are {count} values but {all.Length} weights."));
        var total = all.Sum();
        InvalidInputException.ThrowUnless(
            all.All(weight => weight >= 0) && total > 0 && double.IsFinite(total),
            "Weights must be finite and not negative, and one must be positive.");
        return [.. all.Select(weight => weight / total)];
    }

    private static double Check(bool valid, double value, string name, string wanted) =>
        valid
            ? value
            : throw new InvalidInputException(Text.Of($"The parameter '{name}' must be {wanted}, but is {value}."));
}
