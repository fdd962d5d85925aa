using System.Globalization;
using System.Text.Json;

namespace Dovecote.Tests.Distributions;

/// <summary>The answers of the real scipy.stats, from one run of scipy_oracle.py.</summary>
internal static class Scipy
{
    private static readonly Lazy<JsonElement> Answers = new(() =>
        new Child(Repository.Python, "tests/Dovecote.Tests/Distributions/scipy_oracle.py").Succeed().Json);

    public static IEnumerable<JsonProperty> Families => Answers.Value.GetProperty("families").EnumerateObject();

    public static double[] Get(string name) => Numbers(Answers.Value.GetProperty(name));

    public static double[] Numbers(JsonElement list) =>
        [.. list.EnumerateArray().Select(item => double.Parse(item.GetString()!, CultureInfo.InvariantCulture))];

    public static bool IsClose(double expected, double actual, double relative, double absolute = 0) =>
        expected.Equals(actual)
        || (double.IsFinite(expected) && Math.Abs(expected - actual) <= (relative * Math.Abs(expected)) + absolute);

    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double relative) =>
        Assert.Equal(expected, actual, (a, b) => IsClose(a, b, relative));
}
