namespace Dovecote.Stan;

/// <summary>Points of a model that are spread roughly as its prior is, for a search to start from.</summary>
internal sealed class PriorDraws
{
    private readonly StanInstance _model;
    private readonly List<Conditional> _chain;
    private readonly PriorIntegral? _integral;

    /// <summary>Where each coordinate of the integral is among the model's.</summary>
    private readonly int[] _coordinates;

    /// <summary>Where each element of the proof is among the model's values.</summary>
    private readonly Dictionary<Scalar, int> _elements = [];

    /// <param name="model">The whole program.</param>
    /// <param name="proof">Draws the parameters that it covers, each given its parents.</param>
    /// <param name="integral">Draws the others, if there are any.</param>
    public PriorDraws(StanInstance model, Proof proof, PriorIntegral? integral)
    {
        static Dictionary<string, int> PlacesOf(string[] names) =>
            names.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        (_model, _chain, _integral) = (model, proof.Chain, integral);
        var (coordinates, values) = (PlacesOf(model.CoordinateNames), PlacesOf(model.ParameterNames));
        _coordinates = Array.ConvertAll(integral?.Names ?? [], name => coordinates[name]);
        foreach (var (name, item) in proof.Parameters.SelectMany(one => one.ItemNames.Zip(one.Value.Items)))
        {
            if (!item.IsKnown && values.TryGetValue(name, out var place))
            {
                _elements[item] = place;
            }
        }
    }

    /// <summary>What neither can draw, such as a correlation matrix, is drawn as Stan draws its own starts.</summary>
    public void Draw(RandomStream random, double[] point)
    {
        for (var i = 0; i < point.Length; i++)
        {
            point[i] = (4 * random.NextOpen()) - 2;
        }

        var part = new double[_coordinates.Length];
        _integral?.Draw(random, part);
        for (var i = 0; i < part.Length; i++)
        {
            point[_coordinates[i]] = part[i];
        }

        double[] x = new double[_model.ParameterNames.Length], y = new double[point.Length];
        if (_chain is not [] && _model.TryConstrain(point, x) is null)
        {
            DrawChain(random, x);
            for (var i = _model.TryUnconstrain(x, y) is null ? 0 : y.Length; i < y.Length; i++)
            {
                point[i] = double.IsFinite(y[i]) ? y[i] : point[i];
            }
        }
    }

    private void DrawChain(RandomStream random, double[] x)
    {
        var values = _elements.ToDictionary(element => element.Key, element => x[element.Value]);
        foreach (var conditional in _chain)
        {
            var drawn = Array.ConvertAll(conditional.Recipes, recipe => recipe.Draw(random, values));
            var elements = conditional.Recipes.Select(recipe => recipe.Element);
            var isOrdered = conditional.Pieces[0].Kind != Piece.Real;
            foreach (var (element, value) in Array.Exists(drawn, value => value is null) ? []
                : isOrdered ? elements.OrderBy(element => element.Id).Zip(drawn.Order())
                : elements.Zip(drawn))
            {
                x[_elements[element]] = values[element] = value!.Value;
            }
        }
    }
}
