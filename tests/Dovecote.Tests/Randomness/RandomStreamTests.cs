namespace Dovecote.Tests.Randomness;

public class RandomStreamTests
{
    [Fact]
    public void Streams_and_their_splits_are_those_of_the_JDK()
    {
        using var folder = new TempFolder();
        var oracle = folder.Write("Oracle.java", """
            public class Oracle {
                public static void main(String[] seeds) {
                    for (String seed : seeds) {
                        var random = new java.util.SplittableRandom(Long.parseLong(seed));
                        for (int depth = 0; depth < 200; depth++, random = random.split()) {
                            System.out.println(random.nextLong());
                            System.out.println(Double.doubleToLongBits(random.nextDouble()));
                            System.out.println(random.split().nextLong());
                        }
                    }
                }
            }
            """);
        long[] seeds = [0, 1, -7, long.MaxValue];
        var ours = new List<long>();
        foreach (var seed in seeds)
        {
            var random = new RandomStream(seed);
            for (var depth = 0; depth < 200; depth++, random = random.Split())
            {
                ours.AddRange(
                    (long)random.NextUInt64(),
                    BitConverter.DoubleToInt64Bits(random.NextDouble()),
                    (long)random.Split().NextUInt64());
            }
        }

        var theirs = new Child("java", [oracle, .. seeds.Select(seed => $"{seed}")]).Succeed().Output;

        Assert.Equal(theirs.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(long.Parse), ours);
    }

    [Fact]
    public void A_split_can_be_reached_directly_by_its_number()
    {
        RandomStream stepping = new RandomStream(5).Split(), jumping = new RandomStream(5).Split();

        Assert.All(
            Enumerable.Range(0, 100),
            index => Assert.Equal(stepping.Split().NextUInt64(), jumping.SplitAt(index).NextUInt64()));
    }
}
