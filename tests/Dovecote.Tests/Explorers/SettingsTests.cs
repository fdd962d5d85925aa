using System.Globalization;
using Dovecote.Explorers;

namespace Dovecote.Tests.Explorers;

public class SettingsTests
{
    private static readonly Model Normal = Densities.Bare(2, Densities.Standard);

    [Fact]
    public void A_name_may_carry_settings_and_be_composed()
    {
        Assert.Equal(
            new Nuts { TargetAcceptance = 0.95, MaxDepth = 12, Preconditioning = Preconditioning.Dense },
            Explorer.FromName("NUTS: accept=0.95, depth=12,preconditioner=dense"));
        Assert.Equal(
            new Composition(new Hmc { StepSize = 1e-3, Leapfrogs = 5 }, new SliceSampler()).Identity,
            Explorer.FromName("hmc:step=1e-3,leapfrogs=5 + slice").Identity);
    }

    [Theory]
    [InlineData("nut", "Did you mean 'nuts'?")]
    [InlineData("nuts+", "There is no explorer ''")]
    [InlineData("slice:step=1", "no setting 'step'")]
    [InlineData("mala:depth=3", "no setting 'depth'")]
    [InlineData("nuts:depth", "must be a whole number")]
    [InlineData("nuts:depth=2.5", "must be a whole number")]
    [InlineData("nuts:depth=0", "between 1 and 20")]
    [InlineData("nuts:accept=95", "between 0 and 1")]
    [InlineData("nuts:accept=0,95", "no setting '95'")]
    [InlineData("rwm:step=NaN", "positive and finite")]
    [InlineData("rwm:preconditioner=2", "automatic, none, diagonal or dense")]
    [InlineData("hmc:leapfrogs=-1", "leapfrog steps must be between")]
    [InlineData("automala:repeats=0", "repeats must be between")]
    public void A_bad_name_or_setting_is_explained(string name, string expected) =>
        AssertRefused(Normal, () => Explorer.FromName(name), expected);

    [Fact]
    public void A_gradient_explorer_says_which_gradient_is_missing()
    {
        AssertRefused(Model.FromDensity(1, x => -x[0] * x[0]), () => new Composition(new SliceSampler(), new Nuts()),
            "the model has none");
        AssertRefused(Model.FromTransform(2, (u, x) => u.CopyTo(x), Densities.Function(Densities.Standard)),
            () => new Nuts(), "through the model's prior");
    }

    [Fact]
    public void Wrappers_refuse_what_they_cannot_do()
    {
        AssertRefused(Normal, () => new Composition(), "at least one explorer");
        AssertRefused(Normal, () => new RandomMixture((0, new Mala())), "positive and finite");
        AssertRefused(
            Normal, () => new ChangeOfVariables(new Mala(), Bijector.Ordered(1, 2)), "cannot cover position 2");
        AssertRefused(Normal, () => new ChangeOfVariables(new Mala(), Bijector.Log(0), Bijector.Affine(0)),
            "cannot cover position 0");
        AssertRefused(
            Normal, () => new ChangeOfVariables(new Mala(), Bijector.Logit(0, lower: 3, upper: 4)), "does not reach");
        AssertRefused(Densities.Bare(300, Densities.Standard), () =>
            new Mala { Preconditioning = Preconditioning.Dense },
            "at most 256");
    }

    [Fact]
    public void A_proposal_whose_ratio_is_not_a_number_fails_the_run()
    {
        var options = new McmcOptions { Explorer = new MetropolisHastings((_, _, _) => double.NaN) };

        var error = Assert.Throws<ModelFailureException>(() => Mcmc.Run(Normal, options));

        Assert.Contains("The proposal returned NaN", error.Message);
    }

    [Fact]
    public void An_explorer_is_recognised_in_any_locale()
    {
        var culture = CultureInfo.CurrentCulture;
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = commas;
        var identity = Explorer.FromName("nuts:accept=0.95+slice").Identity;
        CultureInfo.CurrentCulture = culture;

        Assert.Contains("TargetAcceptance = 0.95", identity);
    }

    private static void AssertRefused(Model model, Func<Explorer> explorer, string expected) =>
        Assert.Contains(expected,
            Assert.Throws<InvalidInputException>(() => Mcmc.Run(model, new() { Explorer = explorer() })).Message);
}
