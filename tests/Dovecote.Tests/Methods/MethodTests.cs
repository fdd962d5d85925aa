using System.Globalization;
using Dovecote.Explorers;

namespace Dovecote.Tests.Methods;

/// <summary>What every method declares, and how checkpoints recognise its runs.</summary>
public class MethodTests
{
    private static readonly Model Bare = Model.FromDensity(2, x => -(x[0] * x[0]) - (x[1] * x[1]));

    public static TheoryData<string> Names => [.. MethodCatalogue.All.Select(method => method.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_run_reports_only_declared_stages_and_gives_every_declared_field(string name)
    {
        var method = MethodCatalogue.Find(name)!;
        HashSet<string> stages = [];

        var result = method.Run(Bare, method.Briefest with { Progress = progress => stages.Add(progress.Stage) });

        Assert.NotEmpty(stages);
        Assert.All(stages, stage => Assert.Contains(stage.TrimEnd([.. " 0123456789"]), method.Stages));
        Assert.Equal(method.FieldNames, method.FieldsOf(result).Select(field => field.Name));
    }

    [Theory]
    [InlineData("nested")]
    [InlineData("pt")]
    public void Progress_rises_through_the_search_and_the_refinement(string name)
    {
        var method = MethodCatalogue.Find(name)!;
        List<RunProgress> reports = [];

        method.Run(Bare, method.Briefest with { Progress = reports.Add });

        Assert.Equal(reports.Select(report => report.Fraction).Order(), reports.Select(report => report.Fraction));
        Assert.All(
            [PeakSearch.Stage, Crosscheck.Stage],
            stage => Assert.InRange(reports.Find(report => report.Stage == stage)!.Fraction, 0.6, 0.9));
    }

    [Theory]
    [InlineData("Flag", "--on-nan", "--on-nan reject")]
    [InlineData("Keyword", "on_nan=", "on_nan=\"reject\"")]
    [InlineData("Property", "OnNaN", "OnNaN = NaNPolicy.Reject")]
    [InlineData("Quoted", "\"on-nan\"", "\"on-nan\" = reject")]
    public void An_option_is_spelt_as_its_caller_writes_it(string caller, string alone, string withValue)
    {
        var spelling = Enum.Parse<Spelling>(caller);

        Assert.Equal(alone, spelling.Of(RunSettings.OnNaN));
        Assert.Equal(withValue, spelling.Of(RunSettings.OnNaN, NaNPolicy.Reject));
    }

    [Fact]
    public void Errors_and_warnings_in_CSharp_name_properties()
    {
        var refusal = Assert.Throws<InvalidInputException>(() => NestedSampling.Run(Bare, new() { LivePoints = 1 }));

        Assert.StartsWith("LivePoints must be a whole number from 2", refusal.Message);
        Assert.Contains(
            "Raise LivePoints to 4", string.Concat(NestedSampling.Run(Bare, new() { LivePoints = 3 }).Warnings));
        Assert.Contains("Use Rounds = 4", string.Concat(ParallelTempering.Run(Bare, new() { Rounds = 2 }).Warnings));
    }

    [Fact]
    public void An_option_added_later_matches_an_older_checkpoint_only_at_its_default()
    {
        static RunIdentity Older() => new RunIdentity(NestedMethod.Instance).With(NestedMethod.Live, 9);
        static (string, string)? Compare(RunIdentity saved, RunIdentity now) =>
            now.Difference(State.Unpack(State.Pack(saved.Save)), Spelling.Flag);

        Assert.Null(Compare(Older(), Older().With(NestedMethod.Repeats, 5)));
        Assert.Equal(("--repeats 5", "--repeats 6"), Compare(Older(), Older().With(NestedMethod.Repeats, 6)));
        Assert.NotNull(Compare(Older().With(NestedMethod.Repeats, 5), Older()));
        Assert.Equal(("the method nested", "the method mcmc"), Compare(Older(), new(McmcMethod.Instance)));
    }

    [Fact]
    public void A_section_that_a_run_does_not_know_is_passed_on()
    {
        using var store = new InterruptingStore();
        var options = new TemperingOptions { Rounds = 3, Store = store };
        ParallelTempering.Run(Bare, options);
        var sections = CheckpointFormat.Unpack(store.LoadCheckpoint(Assert.Fail)!);
        store.SaveCheckpoint(CheckpointFormat.Pack(new Dictionary<string, byte[]>(sections) { ["later"] = [7] }));

        var extended = ParallelTempering.Run(Bare, options with { Rounds = 4 });

        Assert.Equal(ParallelTempering.Run(Bare, new() { Rounds = 4 }).Digest, extended.Digest);
        Assert.Equal([7], CheckpointFormat.Unpack(store.LoadCheckpoint(Assert.Fail)!)["later"]);
    }

    /// <summary>Explorers that only C# can name, which no fixture holds, as the first release spelt them.</summary>
    [Fact]
    public void Explorers_keep_their_released_identities_in_any_locale()
    {
        CultureInfo.CurrentCulture = new("") { NumberFormat = { NumberDecimalSeparator = "," } };
        var explorer = new RandomMixture(
            (0.5, new MetropolisHastings((_, _, _) => 0)),
            (2, new ChangeOfVariables(new Mala { StepSize = 0.25 }, Bijector.Logit(1, 2, upper: 1.5))));

        Assert.Equal(
            "0.5 (MetropolisHastings { NeedsGradient = False, Proposal = Dovecote.Explorers.Proposal }) or " +
            "2 ((Mala { NeedsGradient = True, StepSize = 0.25, Preconditioning = Automatic, " +
            "TargetAcceptance = 0.574 }) on logit of 1..3 in (0, 1.5))",
            explorer.Identity);
    }
}
