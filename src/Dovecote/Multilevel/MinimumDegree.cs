namespace Dovecote.Multilevel;

/// <summary>An order of elimination that keeps a Cholesky factor sparse (Tinney and Walker 1967).</summary>
internal static class MinimumDegree
{
    /// <summary>Multiplications in a factorisation, for each vertex. Beyond this it outweighs any gradients.</summary>
    private const long MostWork = 50_000;

    /// <summary>Orders some vertices of a graph, whose other vertices are ignored; null if it fills in.</summary>
    public static int[]? Order(HashSet<int>[] graph, IReadOnlyCollection<int> vertices)
    {
        var left = vertices.ToHashSet();
        var neighbours = new HashSet<int>[graph.Length];
        var queue = new PriorityQueue<int, long>();
        long Key(int vertex) => ((long)neighbours[vertex].Count << 32) + vertex;
        foreach (var vertex in vertices)
        {
            neighbours[vertex] = [.. graph[vertex].Where(left.Contains)];
            queue.Enqueue(vertex, Key(vertex));
        }

        List<int> order = [];
        var work = 0L;
        while (queue.TryDequeue(out var vertex, out var key))
        {
            if (key != Key(vertex) || !left.Remove(vertex))
            {
                continue;
            }

            order.Add(vertex);
            var clique = neighbours[vertex];
            work += (long)clique.Count * clique.Count / 2;
            if (work > MostWork * vertices.Count)
            {
                return null;
            }

            foreach (var other in clique)
            {
                neighbours[other].UnionWith(clique);
                neighbours[other].Remove(other);
                neighbours[other].Remove(vertex);
                queue.Enqueue(other, Key(other));
            }
        }

        return [.. order];
    }
}
