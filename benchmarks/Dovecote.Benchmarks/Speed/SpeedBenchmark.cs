namespace Dovecote.Benchmarks;

/// <summary>Prints each speed ratio as the median of repeats, with the two figures behind that median.</summary>
internal static class SpeedBenchmark
{
    /// <summary>The PolyChord program takes a native model's path, runs on it, and prints its seconds last.</summary>
    public const string Usage = "speed [--repeats N] [--only NAME,NAME,...] [--polychord PROGRAM]";

    public static int Run(string[] arguments)
    {
        var flags = new Flags(arguments, Usage);
        var repeats = flags.Count("--repeats", 5);
        using var bench = new Bench();
        var measures = new Measures(bench, flags["--polychord"]).All.ToList();
        var known = measures.Select(measure => measure.Name).Distinct().ToArray();
        var wanted = flags["--only"]?.Split(',') ?? known;
        InvalidInputException.ThrowUnless(
            !wanted.Except(known).Any(), $"--only takes some of: {string.Join(", ", known)}.");

        Console.WriteLine("| Measure | Target | Ratio | Range | Figures |\n|---|---|---|---|---|");
        foreach (var measure in measures.Where(measure => wanted.Contains(measure.Name)))
        {
            var takes = Enumerable.Range(0, repeats).Select(_ => measure.Take()).OrderBy(Ratio).ToList();
            var (above, below) = takes[repeats / 2];
            Console.WriteLine(
                Text.Of($"| {measure.Description} | {measure.Target} | {above / below:F2} | ") +
                Text.Of($"{Ratio(takes[0]):F2} to {Ratio(takes[^1]):F2} ") +
                Text.Of($"| {Short(above)} / {Short(below)} {measure.Unit} |"));
        }

        return 0;
    }

    private static double Ratio((double Above, double Below) take) => take.Above / take.Below;

    private static string Short(double value) => value >= 100 ? Text.Of($"{value:N0}") : Text.Of($"{value:G3}");
}
