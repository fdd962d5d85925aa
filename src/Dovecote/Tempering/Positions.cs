namespace Dovecote;

/// <summary>Which replica is on which chain. Swaps exchange temperatures, never states.</summary>
internal sealed class Positions
{
    private readonly int[] _chainOf;
    private readonly int[] _replicaOn;

    private Positions(int[] chainOf)
    {
        _chainOf = chainOf;
        _replicaOn = new int[chainOf.Length];
        for (var replica = 0; replica < chainOf.Length; replica++)
        {
            _replicaOn[chainOf[replica]] = replica;
        }
    }

    public ReadOnlySpan<int> ChainOf => _chainOf;

    public ReadOnlySpan<int> ReplicaOn => _replicaOn;

    public static Positions InOrder(int chains) => new([.. Enumerable.Range(0, chains)]);

    public static Positions Load(BinaryReader reader) => new(reader.ReadArray<int>());

    public void Save(BinaryWriter writer) => writer.WriteArray<int>(_chainOf);

    public void Swap(int pair)
    {
        (_replicaOn[pair], _replicaOn[pair + 1]) = (_replicaOn[pair + 1], _replicaOn[pair]);
        _chainOf[_replicaOn[pair]] = pair;
        _chainOf[_replicaOn[pair + 1]] = pair + 1;
    }

    /// <summary>
    /// Positions on a ladder of another shape, keeping each replica's distance from the target where it can.
    /// </summary>
    public Positions MovedTo(Ladder next, Ladder current)
    {
        var chainOf = new int[next.Chains];
        for (var replica = 0; replica < chainOf.Length; replica++)
        {
            var chain = replica < _chainOf.Length ? _chainOf[replica] + next.Target - current.Target : -1;
            chainOf[replica] = chain < next.Chains ? chain : -1;
        }

        var vacant = new Queue<int>(Enumerable.Range(0, next.Chains).Except(chainOf));
        return new([.. chainOf.Select(chain => chain >= 0 ? chain : vacant.Dequeue())]);
    }
}
