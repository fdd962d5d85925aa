using Dovecote.Distributions;
using MathNet.Numerics;

namespace Dovecote.Stan;

/// <summary>One of Stan's functions or operators on scalars.</summary>
/// <param name="Arity">The number of its operands.</param>
/// <param name="Value">Its result.</param>
/// <param name="Range">Where that lies, given where the operands do; null if it is undefined at some of them.</param>
internal sealed record Operation(int Arity, Func<double[], double> Value, Func<Interval[], Interval?> Range)
{
    private static readonly Dictionary<string, Operation> Table = new()
    {
        ["+"] = new(2, x => x.Sum(), x => x.Aggregate((sum, next) => sum + next)),
        ["*"] = new(2, x => x[0] * x[1], x => x[0] * x[1]),
        ["/"] = new(2, x => x[0] / x[1], x => x[0] * x[1].Inverse),
        ["pow"] = new(2, x => Math.Pow(x[0], x[1]), x => PowerOf(x[0], x[1])),
        ["fmin"] = Extreme(Math.Min),
        ["fmax"] = Extreme(Math.Max),
        ["log_diff_exp"] = new(2, x => x[0] + Math.Log(-Elementary.ExpM1(x[1] - x[0])), _ => Interval.Line),
        ["%"] = new(2, x => x[0] % x[1], _ => Interval.Unknown),
        ["%/%"] = new(2, x => Math.Truncate(x[0] / x[1]), _ => Interval.Unknown),
        ["<"] = Test((a, b) => a < b),
        ["<="] = Test((a, b) => a <= b),
        [">"] = Test((a, b) => a > b),
        [">="] = Test((a, b) => a >= b),
        ["=="] = Test((a, b) => a == b),
        ["!="] = Test((a, b) => a != b),
        ["&&"] = Test((a, b) => a != 0 && b != 0),
        ["||"] = Test((a, b) => a != 0 || b != 0),
        ["?:"] = new(3, x => x[0] != 0 ? x[1] : x[2], x => x[1].With(x[2])),
        ["square"] = new(1, x => x[0] * x[0], x => x[0].Magnitude * x[0].Magnitude),
        ["abs"] = new(1, x => Math.Abs(x[0]), x => x[0].Magnitude),
        ["inv"] = new(1, x => 1 / x[0], x => x[0].Inverse),
        ["sin"] = new(1, x => Math.Sin(x[0]), _ => new Interval(-1, 1)),
        ["cos"] = new(1, x => Math.Cos(x[0]), _ => new Interval(-1, 1)),
        ["lgamma"] = new(1, x => x[0] > 0 ? SpecialFunctions.GammaLn(x[0]) : double.NaN, _ => Interval.Line),
        ["exp"] = Monotonic(Math.Exp, Interval.Line),
        ["tanh"] = Monotonic(Math.Tanh, Interval.Line),
        ["Phi"] = Monotonic(StandardNormal.Cdf, Interval.Line),
        ["inv_logit"] = Monotonic(x => 1 / (1 + Math.Exp(-x)), Interval.Line),
        ["log1p_exp"] = Monotonic(x => Math.Max(x, 0) + Elementary.Log1P(Math.Exp(-Math.Abs(x))), Interval.Line),
        ["sqrt"] = Monotonic(Math.Sqrt, Interval.Positive),
        ["inv_sqrt"] = Monotonic(x => 1 / Math.Sqrt(Math.Abs(x)), Interval.Positive),
        ["log"] = Monotonic(Math.Log, Interval.Positive),
        ["log10"] = Monotonic(Math.Log10, Interval.Positive),
        ["log1p"] = Monotonic(Elementary.Log1P, new(-1, double.PositiveInfinity)),
        ["log1m"] = Monotonic(x => Elementary.Log1P(-x), new(double.NegativeInfinity, 1)),
        ["logit"] = Monotonic(x => Math.Log(x / (1 - x)), Interval.Unit),
    };

    /// <summary>Null for a function that is not followed.</summary>
    public static Operation? Named(string name) => Table.GetValueOrDefault(name);

    private static Operation Test(Func<double, double, bool> holds) =>
        new(2, x => holds(x[0], x[1]) ? 1 : 0, _ => Interval.Unit);

    private static Operation Extreme(Func<double, double, double> pick) =>
        new(2, x => pick(x[0], x[1]), x => new Interval(pick(x[0].Low, x[1].Low), pick(x[0].High, x[1].High)));

    private static Operation Monotonic(Func<double, double> function, Interval domain) => new(
        1,
        x => x[0] >= domain.Low && x[0] <= domain.High ? function(x[0]) : double.NaN,
        x => x[0].Leaves(domain) ? null : (x[0].IsUnknown ? domain : x[0]).Map(function));

    private static Interval? PowerOf(Interval x, Interval exponent)
    {
        var (power, isFixed) = (exponent.Low, exponent.Low == exponent.High);
        return isFixed && double.IsEvenInteger(power) ? x.Magnitude.Map(value => Math.Pow(value, power))
            : x.Leaves(Interval.Positive) ? (isFixed && double.IsInteger(power) ? Interval.Line : null)
            : isFixed || x.IsUnknown ? x.Map(value => Math.Pow(value, power))
            : Interval.Positive;
    }
}
