using System.Globalization;

namespace Dovecote.Tests.Tempering;

public class ExampleTests
{
    [Fact]
    public void The_coin_example_prints_its_evidence() =>
        Problems.AssertEvidence(Problems.CoinLogZ, Printed("Coin"), 0.06);

    [Fact]
    public void The_Ising_example_prints_the_enumerated_evidence() =>
        Problems.AssertEvidence(IsingReplica.ExactLogZ, Printed("Ising"), 0.08);

    private static Evidence Printed(string example)
    {
        var words = new Child(Repository.Built(example)).Succeed().Output.Split(' ', '\n');
        return new(
            double.Parse(words[0], CultureInfo.InvariantCulture), double.Parse(words[2], CultureInfo.InvariantCulture));
    }
}
