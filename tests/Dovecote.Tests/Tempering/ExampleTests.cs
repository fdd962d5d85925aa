using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Dovecote.Tests.Tempering;

public class ExampleTests
{
    [Fact]
    public void The_coin_example_prints_its_evidence() =>
        Problems.AssertEvidence(Problems.CoinLogZ, Printed("Coin"), 0.06);

    [Fact]
    public void The_Ising_example_prints_the_enumerated_evidence() =>
        Problems.AssertEvidence(IsingReplica.ExactLogZ, Printed("Ising"), 0.08);

    [Fact]
    public void An_adapter_without_internals_runs_batches_with_gradients_and_reports_failures()
    {
        using var temp = new TempFolder();
        var source = File.ReadAllText(Repository.PathOf("examples/csharp/Adapter/line.c"));
        var sound = NativeBuild.FromC(temp, "sound", source);
        var failing = NativeBuild.FromC(temp, "failing", "#define STEEPEST 2\n" + source);

        // The intercept and the slope have precisions 4 and 3, and means 3/4 and 1.
        var exact = (-1.5 * Math.Log(2 * Math.PI)) - (0.5 * Math.Log(12)) - (0.5 * (7.5 - 2.25 - 3));
        Problems.AssertEvidence(exact, Printed("Adapter", sound), 0.02);
        Assert.Matches(@"at_two 2\.[5-9]", new Child(Repository.Built("Adapter"), sound).Succeed().Output);
        Assert.Matches(
            @"slope = [2-9]\..*too steep", new Child(Repository.Built("Adapter"), failing).Run().Error);
        Assert.DoesNotContain(
            typeof(Model).Assembly.GetCustomAttributes<InternalsVisibleToAttribute>(),
            friend => friend.AssemblyName == "Adapter");
    }

    private static Evidence Printed(string example, params string[] arguments)
    {
        var words = new Child(Repository.Built(example), arguments).Succeed().Output.Split(' ', '\n');
        return new(
            double.Parse(words[0], CultureInfo.InvariantCulture), double.Parse(words[2], CultureInfo.InvariantCulture));
    }
}
