namespace Dovecote;

/// <summary>A summary of the posterior draws that is built one draw at a time, in constant memory.</summary>
public interface IOnlineStatistic
{
    /// <summary>Forgets all draws, and learns the names of the values to come.</summary>
    void Start(IReadOnlyList<string> names);

    /// <summary>The same, and also learns that draw i will belong to chain i mod <paramref name="chains"/>.</summary>
    void Start(IReadOnlyList<string> names, int chains) => Start(names);

    /// <summary>Takes in one draw.</summary>
    void Add(ReadOnlySpan<double> draw);
}
