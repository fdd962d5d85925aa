using MathNet.Numerics.Distributions;
using static System.Math;
using static MathNet.Numerics.SpecialFunctions;

namespace Dovecote.Cli.Tests;

/// <summary>One of JAGS's distributions of an array, or of a function of other nodes.</summary>
/// <param name="Relation">Defines x. It may use <c>zero</c> and the matrix <c>R</c>, which is [2, 0.5; 0.5, 1].</param>
/// <param name="Typical">A value to observe, in JSON.</param>
/// <param name="LogZ">The density or the probability of that value.</param>
/// <param name="Moments">Expressions in x, and their expectations.</param>
internal sealed record JagsCompound(
    string Relation, string Typical, double LogZ, params (string Of, double Mean)[] Moments)
{
    /// <summary>The determinant of R.</summary>
    private const double Det = 1.75;

    private const string Counts = "a ~ dpois(1); b ~ dpois(2); ";

    public static Dictionary<string, JagsCompound> All { get; } = new()
    {
        ["ddirch"] = new(
            "x ~ ddirch(c(1, 2, 3) + zero)", "[0.2, 0.3, 0.5]", Log(60 * 0.3 * 0.25),
            ("x[1]", 1.0 / 6), ("x[3]", 0.5), ("x[2] * x[3]", 1.0 / 7)),
        ["dmulti"] = new(
            "x ~ dmulti(c(2, 3, 5) + zero, 4)", "[1, 1, 2]", Log(12 * 0.2 * 0.3 * 0.25),
            ("x[1]", 0.8), ("x[3]", 2), ("x[2] * x[3]", 1.8)),

        // The six pairs have weights 2, 3, 4, 6, 8 and 12.
        ["dsample"] = new(
            "x ~ dsample(c(1, 2, 3, 4) + zero, 2)", "[0, 1, 0, 1]", Log(8.0 / 35),
            ("x[1]", 9.0 / 35), ("x[4]", 24.0 / 35), ("x[2] * x[3]", 6.0 / 35)),
        ["dmnorm"] = new(
            "x ~ dmnorm(c(1, 0) + zero, R)", "[2, 1]", (Log(Det) / 2) - Log(Tau) - 2,
            ("x[1]", 1), ("x[2]^2", 2 / Det), ("(x[1] - 1) * x[2]", -0.5 / Det)),
        ["dmnorm.vcov"] = new(
            "x ~ dmnorm.vcov(c(1, 0) + zero, R)", "[2, 1]", (-Log(Det) / 2) - Log(Tau) - (1 / Det),
            ("x[1]", 1), ("x[2]^2", 1), ("(x[1] - 1) * x[2]", 0.5)),
        ["dmt"] = new(
            "x ~ dmt(c(1, 0) + zero, R, 10)", "[2, 1]", (Log(Det) / 2) - Log(Tau) - (6 * Log(1.4)),
            ("x[1]", 1), ("x[2]^2", 2.5 / Det), ("(x[1] - 1) * x[2]", -0.625 / Det)),
        ["drw1"] = new(
            "x ~ drw1(4 + zero, 1:3)", "[-0.5, 0.1, 0.4]", Normal.PDFLn(0, 0.5, 0.6) + Normal.PDFLn(0, 0.5, 0.3),
            ("(x[3] - x[1])^2", 0.5), ("x[2]^2", 0.5 / 9), ("x[1] + x[2] + x[3] + x[1]^2", 1.25 / 9)),
        ["dwish"] = new(
            "x ~ dwish(R, 4 + zero)", "[[2, 0], [0, 3]]", WishartLog(Det, 7),
            ("x[1, 1]", 4 / Det), ("x[2, 2]", 8 / Det), ("x[1, 2]", -2 / Det)),

        // Its standard deviations are half-t, and its correlation is a beta variable on (-1, 1).
        ["dscaled.wishart"] = new(
            "x ~ dscaled.wishart(c(1, 2), 3 + zero)", "[[2, 0], [0, 3]]",
            Log(MathNet.Numerics.Integration.GaussLegendreRule.Integrate(
                (a, b) => HalfNormal(1, a) * HalfNormal(2, b)
                    * Exp(WishartLog(Pow(3 * a * b, 2), 3 * ((2 * a * a) + (3 * b * b)))),
                0, 4, 0, 4, 96)),
            ("step(1 - x[2, 2] / (x[1, 1] * x[2, 2] - x[1, 2]^2))", (2 * StudentT.CDF(0, 1, 3, 1)) - 1),
            ("step(1 - x[1, 1] / (x[1, 1] * x[2, 2] - x[1, 2]^2))", (2 * StudentT.CDF(0, 2, 3, 1)) - 1),
            ("x[1, 2]^2 / (x[1, 1] * x[2, 2])", 0.25)),
        ["dpick"] = new("x ~ dpick(0.3 + zero, 2.5, -1)", "2.5", Log(0.3), ("x", 0.05)),
        ["dsum"] = new(Counts + "x ~ dsum(a, b)", "2", Poisson.PMFLn(3, 2), ("x", 3), ("x^2", 12)),
        ["sum"] = new(Counts + "x ~ sum(a, b)", "2", Poisson.PMFLn(3, 2), ("x", 3), ("x^2", 12)),
        ["dinterval"] = new("t ~ dunif(0, 4); x ~ dinterval(t, c(1, 2.5))", "1", Log(1.5 / 4), ("x", 4.5 / 4)),
        ["dround"] = new("t ~ dunif(0, 2.2); x ~ dround(t, 0)", "2", Log(0.7 / 2.2), ("x", 2.4 / 2.2)),
    };

    private static double HalfNormal(double scale, double x) => 2 * Normal.PDF(0, scale, x);

    /// <summary>At diag(2, 3), with four degrees of freedom, from the scale's determinant and tr(scale x).</summary>
    private static double WishartLog(double determinant, double trace) =>
        (2 * Log(determinant)) + (Log(6) / 2) - (trace / 2) - Log(16 * Sqrt(PI)) - GammaLn(1.5);
}
