namespace Dovecote;

/// <summary>The mean and variance of each column of the draws.</summary>
public sealed class OnlineMoments : IOnlineStatistic
{
    private RunningMoments[] _columns = [];

    /// <summary>The columns, in the order of the other lists.</summary>
    public IReadOnlyList<string> Names { get; private set; } = [];

    /// <summary>The number of draws taken in.</summary>
    public long Count { get; private set; }

    /// <summary>Each column's mean.</summary>
    public IReadOnlyList<double> Means => [.. _columns.Select(column => column.Mean)];

    /// <summary>Each column's variance, with n - 1 as its divisor.</summary>
    public IReadOnlyList<double> Variances => [.. _columns.Select(column => column.Variance)];

    /// <inheritdoc/>
    public void Start(IReadOnlyList<string> names)
    {
        Names = names;
        Count = 0;
        _columns = new RunningMoments[names.Count];
    }

    /// <inheritdoc/>
    public void Add(ReadOnlySpan<double> draw)
    {
        RequireOneValueEach(draw, Names);
        Count++;
        for (var i = 0; i < draw.Length; i++)
        {
            _columns[i].Add(draw[i]);
        }
    }

    internal static void RequireOneValueEach(ReadOnlySpan<double> draw, IReadOnlyList<string> names)
    {
        if (draw.Length != names.Count)
        {
            throw new InvalidInputException(
                Text.Of($"The draw has {draw.Length} values, but Start was given {names.Count} names."));
        }
    }
}
