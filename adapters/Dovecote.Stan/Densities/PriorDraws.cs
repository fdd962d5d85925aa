namespace Dovecote.Stan;

/// <summary>Points of a model that are spread roughly as its prior is, for a search to start from.</summary>
internal sealed class PriorDraws
{
    private readonly PriorIntegral _integral;

    /// <summary>Where each coordinate of the integral is among the model's.</summary>
    private readonly int[] _places;

    public PriorDraws(StanInstance model, string[] integrated, PriorIntegral integral)
    {
        var places = model.CoordinateNames.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        _places = Array.ConvertAll(integrated, name => places[name]);
        _integral = integral;
    }

    /// <summary>A coordinate that the prior lacks is drawn as Stan draws its own starts.</summary>
    public void Draw(RandomStream random, double[] point)
    {
        for (var i = 0; i < point.Length; i++)
        {
            point[i] = (4 * random.NextOpen()) - 2;
        }

        var part = new double[_places.Length];
        _integral.Draw(random, part);
        for (var i = 0; i < part.Length; i++)
        {
            point[_places[i]] = part[i];
        }
    }
}
