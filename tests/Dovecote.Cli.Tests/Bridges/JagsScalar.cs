using MathNet.Numerics.Distributions;
using static System.Math;
using static MathNet.Numerics.SpecialFunctions;

namespace Dovecote.Cli.Tests;

/// <summary>A distribution of one number as BUGS spells it, with its density from a formula.</summary>
/// <param name="Call">It may use <c>zero</c>, a random node whose value is 0.</param>
/// <param name="Least">The lower end of the support.</param>
/// <param name="Most">The upper end.</param>
/// <param name="Typical">A value to observe. Integrals are split there, so it is also the place of any kink.</param>
/// <param name="LogDensity">Normalised over the support.</param>
internal sealed record JagsScalar(
    string Call, double Least, double Most, double Typical, Func<double, double> LogDensity)
{
    private const double Inf = double.PositiveInfinity;

    public static Dictionary<string, JagsScalar> All { get; } = new JagsScalar[]
    {
        new("dbeta(2.5 + zero, 0.7)", 0, 1, 0.6, x => (1.5 * Log(x)) - (0.3 * Log(1 - x)) - BetaLn(2.5, 0.7)),
        new("dchisqr(3 + zero)", 0, Inf, 2, x => GammaLog(1.5, 0.5, x)),
        new("ddexp(1 + zero, 3)", -Inf, Inf, 1, x => Log(1.5) - (3 * Abs(x - 1))),
        new("dexp(0.5 + zero)", 0, Inf, 1.5, x => GammaLog(1, 0.5, x)),
        new("df(3 + zero, 7)", 0, Inf, 1.2, x => FisherLog(3, 7, x)),
        new("dgamma(2.5 + zero, 1.5)", 0, Inf, 1.2, x => GammaLog(2.5, 1.5, x)),
        new("dgen.gamma(2 + zero, 0.8, 1.5)", 0, Inf, 1.4, x => Log(1.5 / x) + (3 * Log(0.8 * x)) - Pow(0.8 * x, 1.5)),
        new("dlnorm(0.3 + zero, 4)", 0, Inf, 1.1, x => Normal.PDFLn(0.3, 0.5, Log(x)) - Log(x)),
        new("dlogis(1 + zero, 2)", -Inf, Inf, 1.3, x =>
            Log(2) - (2 * Abs(x - 1)) - (2 * Log(1 + Exp(-2 * Abs(x - 1))))),
        new("dnchisqr(3 + zero, 2)", 0, Inf, 3, x => LogSum(120, j => Poisson.PMFLn(1, j) + GammaLog(1.5 + j, 0.5, x))),
        new("dnorm(1 + zero, 4)", -Inf, Inf, 1.3, x => Normal.PDFLn(1, 0.5, x)),
        new("dnormmix(c(-1, 2) + zero, c(4, 1), c(1, 3))", -Inf, Inf, 0.5, x => LogSum(
            2, j => j == 0 ? Log(0.25) + Normal.PDFLn(-1, 0.5, x) : Log(0.75) + Normal.PDFLn(2, 1, x))),
        new("dnt(0.35 + zero, 4, 5)", -Inf, Inf, 0.6, x => Log(2) + NoncentralLog(5, 0.7, 2 * x)),
        new("dpar(3 + zero, 0.5)", 0.5, Inf, 0.9, x => Log(3 * 0.125) - (4 * Log(x))),
        new("dscaled.gamma(2 + zero, 3)", 0, Inf, 0.8, x => Log(4) + FisherLog(3, 1, 4 * x)),
        new("dt(1 + zero, 4, 3)", -Inf, Inf, 1.4, x =>
            Log(4 / (PI * Sqrt(3))) - (4 * Log(double.Hypot(1, (x - 1) / Sqrt(0.75))))),
        new("dunif(zero, 3)", 0, 3, 2, _ => -Log(3)),
        new("dweib(1.5 + zero, 0.8)", 0, Inf, 1.1, x => Log(1.2) + (0.5 * Log(x)) - (0.8 * Pow(x, 1.5))),
        Whole("dbern(0.3 + zero)", 0, 1, 1, k => Log(k == 1 ? 0.3 : 0.7)),
        Whole("dbetabin(2 + zero, 40, 90)", 0, 90, 4, k => BinomialLn(90, k) + BetaLn(2 + k, 130 - k) - BetaLn(2, 40)),
        Whole("dbin(0.02 + zero, 200)", 0, 200, 4, k =>
            BinomialLn(200, k) + (k * Log(0.02)) + ((200 - k) * Log(0.98))),
        Whole("dcat(c(1.0E-30, 2, 0, 6, 1.0E-30) + zero)", 1, 5, 2, k =>
            Log(new[] { 1e-30, 2, 0, 6, 1e-30 }[k - 1] / 8)),
        Whole("dhyper(60, 500, 40, 1.5 + zero)", 0, 40, 5, k => TableLog(k) - LogSum(41, TableLog)),
        Whole("dmstate(1, 0.7 + zero, rates)", 1, 2, 2, k => Log((k == 1 ? 2 + Exp(-2.1) : 1 - Exp(-2.1)) / 3)),
        Whole("dnegbin(0.4 + zero, 3)", 0, Inf, 4, k => Log((k + 1.0) * (k + 2) / 2 * 0.064) + (k * Log(0.6))),
        Whole("dordered.logit(0.5 + zero, c(0, 2))", 1, 3, 2, k => OrderedLog(Logistic, k)),
        Whole("dordered.probit(0.5 + zero, c(0, 2))", 1, 3, 2, k => OrderedLog(x => Normal.CDF(0, 1, x), k)),
        Whole("dpois(3.5 + zero)", 0, Inf, 4, k => Poisson.PMFLn(3.5, k)),
    }.ToDictionary(law => law.Call.Split('(')[0]);

    public bool IsDiscrete { get; private init; }

    /// <summary>The same about its typical value, normalised again. Null leaves that side as it is.</summary>
    public JagsScalar Truncated(double? below, double? above)
    {
        var (low, high) = (Typical - below, Typical + above);
        var part = this with
        {
            Call = Text.Of($"{Call} T({low}, {high})"),
            Least = Max(Least, low ?? Least),
            Most = Min(Most, high ?? Most),
        };
        var logMass = part.LogIntegral(_ => 0);
        return part with { LogDensity = x => LogDensity(x) - logMass };
    }

    /// <summary>The logarithm of the expectation of exp(f).</summary>
    public double LogIntegral(Func<double, double> f)
    {
        var weighted = this with { LogDensity = x => LogDensity(x) + f(x) };
        return LogSum(2, side => weighted.LogTail(Typical, side == 0));
    }

    /// <summary>Of x or less, or of more than x. The trapezoid rule, after a change to the whole line.</summary>
    public double LogTail(double x, bool lower)
    {
        var (end, sign) = lower ? (Least, -1) : (Most, 1);
        if (IsDiscrete)
        {
            var first = lower ? Min(x, Most) : Max(x + 1, Least);
            return LogSum((int)Clamp(1 + (sign * (end - first)), 0, 500), j => LogDensity(first + (sign * j)));
        }

        const double Step = 0.025;
        x = Clamp(x, Least, Most);
        return Log(Step) + LogSum(x == end ? 0 : 4000, j =>
        {
            var u = (Step * j) - 50;
            var (at, logSlope) = double.IsFinite(end)
                ? (end + ((x - end) * Logistic(u)), Log(Abs(x - end)) + Log(Logistic(u) * Logistic(-u)))
                : (x + (sign * Max(1, Abs(x)) * Exp(u)), Log(Max(1, Abs(x))) + u);
            return at == end ? -Inf : LogDensity(at) + logSlope;
        });
    }

    private static JagsScalar Whole(string call, double least, double most, int typical, Func<int, double> logMass) =>
        new(call, least, most, typical, x => logMass((int)x)) { IsDiscrete = true };

    private static double LogSum(int count, Func<int, double> term)
    {
        double[] terms = [.. Enumerable.Range(0, count).Select(term), -Inf];
        var most = terms.Max();
        return most == -Inf ? most : most + Log(terms.Sum(value => Exp(value - most)));
    }

    private static double GammaLog(double shape, double rate, double x) =>
        (shape * Log(rate)) + ((shape - 1) * Log(x)) - (rate * x) - GammaLn(shape);

    private static double FisherLog(double m, double n, double x) =>
        (m / 2 * Log(m / n)) + (((m / 2) - 1) * Log(x)) - ((m + n) / 2 * Log(1 + (m * x / n))) - BetaLn(m / 2, n / 2);

    private static double NoncentralLog(double freedom, double shift, double t)
    {
        var root = double.Hypot(Sqrt(freedom), t);
        var series = Enumerable.Range(0, 40).Sum(
            j => Exp(GammaLn((freedom + j + 1) / 2) - FactorialLn(j)) * Pow(Sqrt(2) * shift * t / root, j));
        return (freedom / 2 * Log(freedom)) - (shift * shift / 2) - (Log(PI) / 2) - GammaLn(freedom / 2)
            - ((freedom + 1) * Log(root)) + Log(series);
    }

    private static double TableLog(int k) => BinomialLn(60, k) + BinomialLn(500, 40 - k) + (k * Log(1.5));

    private static double OrderedLog(Func<double, double> below, int k) =>
        Log((k == 3 ? 1 : below((2 * k) - 2.5)) - (k == 1 ? 0 : below((2 * k) - 4.5)));
}
