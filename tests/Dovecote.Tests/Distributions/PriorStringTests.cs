using System.Globalization;
using Dovecote.Distributions;

namespace Dovecote.Tests.Distributions;

public class PriorStringTests
{
    [Theory]
    [InlineData("uniform(-pi, 2*pi())", -Math.PI, Math.Tau)]
    [InlineData("  uniform ( 1e-3 , .5E+1 ) ;", 0.001, 5)]
    [InlineData("uniform(-2^2 + 1, (7 - 1 - 2) / 2 * sqrt(9))", -3, 6)]
    [InlineData("normal(0,1)T[0,]", 0, double.PositiveInfinity)]
    [InlineData("std_normal T[-inf, 2]", double.NegativeInfinity, 2)]
    [InlineData("beta(1, 1) T[-5, 0.5]", 0, 0.5)]
    [InlineData("poisson(3) T[1, 4.5]", 1, 4)]
    [InlineData("categorical([0.5, 0.25, 0.25]')", 1, 3)]
    public void Arithmetic_spacing_and_truncation_are_read_in_any_locale(string text, double lower, double upper)
    {
        var usual = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = "." },
        };
        try
        {
            var prior = Distribution.Parse(text);
            Assert.Equal((lower, upper), (prior.Lower, prior.Upper));
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    [Theory]
    [InlineData("", "such as normal(0, 1)")]
    [InlineData("nromal(0, 1)", "Did you mean 'normal'?")]
    [InlineData("Normal(0, 1)", "Did you mean 'normal'?")]
    [InlineData("laplace(0, 1)", "double_exponential(location, scale)")]
    [InlineData("zzzzzzzz(1)", "The choices are bernoulli,")]
    [InlineData("dirichlet([1, 1])", "one parameter")]
    [InlineData("student_t(3)", "student_t(degrees, location, scale), with 3 arguments, but has 1")]
    [InlineData("normal(0, 1", "',' or ')' but the text ends")]
    [InlineData("normal(0 1)", "at '1)'")]
    [InlineData("normal(0, )", "Expected a number")]
    [InlineData("normal(0, tau)", "'tau' is not a number")]
    [InlineData("normal(loc=0, scale=1)", "without names")]
    [InlineData("normal(0, -1)", "'scale' must be positive and finite, but is -1")]
    [InlineData("normal(0/0, 1)", "'location' must be a finite number")]
    [InlineData("uniform(1, 1)", "lower below the upper")]
    [InlineData("uniform(0, inf)", "must be finite")]
    [InlineData("binomial(2.5, 0.5)", "'trials' must be a whole number")]
    [InlineData("categorical([-1, 2])", "not negative")]
    [InlineData("categorical()", "At least one")]
    [InlineData("normal(0, 1) T[2, 1]", "lower end must be below")]
    [InlineData("normal(0, 1) T[60, ]", "too little")]
    [InlineData("exponential(1) T[, -1]", "holds none")]
    [InlineData("normal(0, 1) + 2", "Expected the end")]
    public void A_bad_prior_is_quoted_with_its_fault(string text, string fault)
    {
        var message = Assert.Throws<InvalidInputException>(() => Distribution.Parse(text)).Message;
        Assert.Contains($"'{text}'", message);
        Assert.Contains(fault, message);
    }

    [Fact]
    public void Endless_nesting_is_an_error_and_not_a_stack_overflow() =>
        Assert.Contains(
            "too deeply",
            Assert.Throws<InvalidInputException>(
                () => Distribution.Parse("poisson" + new string('(', 100_000))).Message);
}
