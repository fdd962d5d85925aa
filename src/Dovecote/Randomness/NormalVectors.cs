namespace Dovecote;

/// <summary>Standard normal vectors, at half the cost of drawing their entries one by one.</summary>
internal static class NormalVectors
{
    /// <summary>Keeps both variates of the polar method, the second of which a single draw has to drop.</summary>
    public static void FillNormal(this RandomStream random, Span<double> values)
    {
        for (var i = 0; i < values.Length;)
        {
            double u = (2 * random.NextOpen()) - 1, v = (2 * random.NextOpen()) - 1, square = (u * u) + (v * v);
            if (square < 1)
            {
                var radius = Math.Sqrt(-2 * Math.Log(square) / square);
                values[i++] = u * radius;
                if (i < values.Length)
                {
                    values[i++] = v * radius;
                }
            }
        }
    }
}
