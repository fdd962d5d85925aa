namespace Dovecote.Tests;

public class ModelComparisonTests
{
    [Fact]
    public void Models_are_ranked_with_Bayes_factors_and_probabilities()
    {
        var comparison =
            ModelComparison.Of([new("small", new(-1e6, 0.03)), new("large", new(-1e6 + Math.Log(3), 0.04))]);

        var (best, other) = (comparison.Models[0], comparison.Models[1]);
        Assert.Equal(["large"], best.Runs);
        Assert.Equal(default, best.LogBayesFactor);
        Assert.Equal(-Math.Log(3), other.LogBayesFactor.LogZ, 1e-9);
        Assert.Equal(0.05, other.LogBayesFactor.Error, 1e-12);
        Assert.Equal(0.75, best.Probability, 1e-9);
        Assert.Equal(0.75 * 0.25 * 0.05, best.ProbabilityError, 1e-9);
        Assert.Empty(comparison.Disagreements);
    }

    [Fact]
    public void Runs_of_one_model_are_pooled_and_count_once()
    {
        var comparison = ModelComparison.Of(
            [new("a", new(0.01, 0.1), "m"), new("b", new(-0.01, 0.1), "m"), new("c", new(0, 0.1), "n")]);

        var pooled = Assert.Single(comparison.Models, model => model.Runs.Count == 2);
        Assert.Equal(0.1 / Math.Sqrt(2), pooled.Evidence.Error, 1e-12);
        Assert.Equal(0.5, pooled.Probability, 1e-12);
        Assert.Empty(comparison.Disagreements);
    }

    [Fact]
    public void Runs_of_one_model_that_disagree_are_flagged_and_widen_its_error()
    {
        var comparison = ModelComparison.Of([new("a", new(0, 0.1), "m"), new("b", new(1, 0.1), "m")]);

        Assert.Equal(1 / Math.Sqrt(0.02), Assert.Single(comparison.Disagreements).Tension, 1e-9);
        Assert.Equal(0.5, Assert.Single(comparison.Models).Evidence.Error, 1e-9);
    }

    [Fact]
    public void A_run_given_twice_is_no_more_precise() =>
        Assert.Equal(new Evidence(1, 0.1), ModelComparison.Of([new("a", new(1, 0.1), "m"), new("a", new(1, 0.1), "m")])
            .Models[0].Evidence);

    [Fact]
    public void One_run_or_an_unusable_evidence_is_refused()
    {
        Assert.Throws<InvalidInputException>(() => ModelComparison.Of([new("a", new(1, 0.1))]));
        var error = Assert.Throws<InvalidInputException>(
            () => ModelComparison.Of([new("a", new(1, 0.1)), new("odd", new(double.NaN, 0.1))]));
        Assert.Contains("odd", error.Message);
    }
}
