namespace Dovecote.Stan.Tests;

[Trait("Speed", "Slow")]
public sealed class ErrorTests
{
    [Fact]
    public void A_rejection_is_an_impossible_point_and_is_counted()
    {
        using var model = new Switches(Behaviour.RejectAboveQuarter).Load();

        var run = ParallelTempering.Run(model, new() { Rounds = 8, Threads = 2 });

        Expect.Evidence(Math.Log(0.25), run);
        Assert.True(run.Rejections > 0);
        Assert.InRange(run.Draws["theta"].Max(), 0, 0.25);
    }

    [Fact]
    public void A_bad_index_is_a_failure_with_Stans_message_the_users_line_and_the_point()
    {
        var line = 1 + Array.FindIndex(
            File.ReadAllLines(Switches.Path), text => text.Contains("y[behaviour]", StringComparison.Ordinal));
        using var model = new Switches(Behaviour.BadIndexNearOne).Load();

        var error = Assert.Throws<ModelFailureException>(() => ParallelTempering.Run(model));

        Assert.Contains("index 5 out of range", error.Message);
        Assert.Contains(Text.Of($"switches.stan', line {line},"), error.Message);
        Assert.Contains("theta = 0.99", error.Message);
    }

    [Fact]
    public void A_program_that_rejects_everything_fails_at_once_with_Stans_reason() => Assert.Contains(
        "Scale parameter is -1",
        Assert.Throws<InvalidInputException>(() => new Switches(Behaviour.RejectAlways).Load()).Message);

    [Fact]
    public void A_program_that_is_possible_only_far_from_Stans_starts_is_loaded_with_a_warning()
    {
        using var model = new Switches(Behaviour.RejectAboveQuarter, 0, 1000).Load();

        Assert.Contains("theta is ", Assert.Single(model.Options.Warnings));
        Assert.True(double.IsFinite(model.Likelihood.Evaluate([-10])));
    }

    [Fact]
    public void NaN_is_a_failure_unless_the_user_says_that_it_means_impossible()
    {
        using var model = new Switches(Behaviour.NaNNearOne).Load();

        Assert.Contains(
            "OnNaN = NaNPolicy.Reject", Assert.Throws<ModelFailureException>(() => ParallelTempering.Run(model))
                .Message);
        Expect.Evidence(Math.Log(0.9 * 0.9 / 2), ParallelTempering.Run(model, new() { OnNaN = NaNPolicy.Reject }));
    }

    [Fact]
    public void A_parameter_that_rounds_onto_a_pole_at_its_bound_is_impossible_and_not_a_failure()
    {
        using var model = new Switches(Behaviour.InfiniteAtBounds).Load(new() { UnitCube = false });

        Assert.Equal(double.NegativeInfinity, model.Likelihood.Evaluate([50]));
        Expect.Evidence(Math.Log(Math.PI), ParallelTempering.Run(model));
    }

    [Fact]
    public void A_rejection_in_generated_quantities_leaves_NaN_there_and_keeps_the_draw()
    {
        using var model = new Switches(Behaviour.RejectInGeneratedQuantities).Load();

        var run = Mcmc.Run(model);

        Assert.Equal(run.Draws["theta"].Select(theta => theta > 0.5), run.Draws["noise"].Select(double.IsNaN));
        Expect.Mean(0.5, run, "theta");
    }

    [Theory]
    [InlineData(null, "it needs the variable 'N', but no data was given")]
    [InlineData("""{"y": [1]}""", "the variable 'N' is missing")]
    [InlineData("""{"N": 1, "Y": [1]}""", "the variable 'y' is missing. Did you mean 'Y'?")]
    [InlineData("""{"N": 3, "y": [1, 0]}""", "'y' is declared as an array of size 3, but the data has an array of size 2")]
    [InlineData("""{"N": 1, "y": 1}""", "but the data has a single number")]
    [InlineData("""{"N": 2, "y": [[1, 0], [0, 1]]}""", "but the data has an array of size 2 x 2")]
    [InlineData("""{"N": 2, "y": [1, 0.5]}""", "'y' is declared as int")]
    [InlineData("""{"N": 2, "y": [1, 2]}""", "y[2] is 2, but must be less than or equal to 1")]
    [InlineData("""{"N": -1, "y": []}""", "N is -1")]
    [InlineData("""{"N": 2, "y": [1, """, "JSON")]
    [InlineData("bernoulli.json", "text of a JSON object")]
    public void Data_that_is_missing_misshapen_or_out_of_bounds_is_named(string? data, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InvalidInputException>(
                () => StanModel.Load(Programs.Example("bernoulli"), new() { DataJson = data })).Message);

    [Fact]
    public void A_syntax_error_points_into_the_included_file_and_past_it()
    {
        using var folder = new TempFolder();
        folder.Write("parts/twice.stan", "real twice(real x) {\n  return 2 * y;\n}\n");
        var path = folder.Write("model.stan",
            "functions {\n#include polystan.stanfunctions\n#include parts/twice.stan\n}\nparameters { real x }\n");
        string Complaint() => Assert.Throws<InvalidInputException>(() => StanModel.Compile(path)).Message;

        Assert.Contains($"'{path}', line 5, column 20", Complaint());
        Assert.Matches(@"\n +5:  parameters", Complaint());

        File.WriteAllText(path, File.ReadAllText(path).Replace("real x }", "real x; }", StringComparison.Ordinal));
        Assert.Contains($"'{folder["parts/twice.stan"]}', line 2, column 13", Complaint());
    }
}
