namespace Dovecote;

/// <summary>
/// Groups of consecutive chains that share a starting point, as nested R-hat requires, and a tuning, which keeps the
/// cost of adaptation and its memory small. One chain leads each group. With few chains, each is a group of its own.
/// </summary>
internal sealed class Superchains(int chains, bool canShareStarts)
{
    /// <summary>Eight groups of eight are the fewest that give a variance both within and between groups.</summary>
    private const int MinGrouped = 64;

    public int Count { get; } = canShareStarts && chains >= MinGrouped ? (int)Math.Sqrt(chains) : chains;

    /// <summary>The chains in a group. Any left over join the last, and are left out of nested R-hat.</summary>
    public int Size => chains / Count;

    public int Of(int chain) => Math.Min(chain / Size, Count - 1);

    /// <summary>Leaders stand at different places in their groups, so that they spread over the ranks.</summary>
    public int Leader(int group) => (group * Size) + (group % Size);

    public bool Leads(int chain) => Leader(Of(chain)) == chain;
}
