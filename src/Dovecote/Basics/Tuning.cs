namespace Dovecote;

internal static class Knob
{
    public static readonly double A = Get("A", 0.5), B = Get("B", 1), C = Get("C", 1), D = Get("D", 1), E = Get("E", 1), F = Get("F", 1), G = Get("G", 1), H = Get("H", 5), I = Get("I", 0.7), J = Get("J", 0.3);
    public static readonly string Off = Environment.GetEnvironmentVariable("OFF") ?? "";
    public static readonly long Start = System.Diagnostics.Stopwatch.GetTimestamp();
    public static readonly bool Trace = Environment.GetEnvironmentVariable("TRACE") is not null;

    private static double Get(string name, double value) => Environment.GetEnvironmentVariable("T" + name) is { } text ? double.Parse(text, null) : value;
}
