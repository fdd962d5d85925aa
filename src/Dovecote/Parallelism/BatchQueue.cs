using System.Diagnostics;
using Dovecote.Explorers;

namespace Dovecote;

/// <summary>Collects the points at which walkers have paused, and evaluates them in one call to a vectorised model.</summary>
internal sealed class BatchQueue
{
    private List<Request> _waiting = [];
    private List<Request> _served = [];
    private readonly List<Request> _group = [];

    public void Add(ModelWalker walker, Point point, bool gradient) => _waiting.Add(new(walker, point, gradient));

    /// <summary>Evaluates and resumes until no walker waits.</summary>
    public void Drain()
    {
        while (_waiting.Count > 0)
        {
            (_served, _waiting) = (_waiting, _served);
            _waiting.Clear();
            Serve(gradient: false);
            Serve(gradient: true);
            foreach (var request in _served)
            {
                request.Walker.Pause.End();
            }
        }
    }

    private void Serve(bool gradient)
    {
        _group.Clear();
        foreach (var request in _served)
        {
            if (request.Gradient == gradient)
            {
                _group.Add(request);
            }
        }

        if (_group.Count == 0)
        {
            return;
        }

        try
        {
            Evaluate(_group[0].Walker.Model, gradient);
        }
        catch (Exception error) when (Failures.IsModels(error))
        {
            // One at a time, the point at fault names itself.
            foreach (var (walker, point, _) in _group)
            {
                walker.Call(point, gradient);
            }

            throw new ModelFailureException(
                Text.Of($"The model failed on a batch of {_group.Count} points, though on none of them alone: {error.Message}"),
                error);
        }
    }

    private void Evaluate(Model model, bool gradient)
    {
        int size = model.Dimension, count = _group.Count;
        using Scratch points = new(count * size), parameters = new(count * size), gradients = new(count * size);
        using Scratch priors = new(count), likelihoods = new(count);
        for (var i = 0; i < count; i++)
        {
            _group[i].Point.Position.CopyTo(points.Span[(i * size)..]);
        }

        var started = Stopwatch.GetTimestamp();
        Call(model.Prior, points.Span, priors.Span, gradient ? gradients.Span : default);
        count = KeepPossible(points.Span, priors.Span, gradient ? gradients.Span : default, size);
        if (count == 0)
        {
            return;
        }

        var x = (model.Map is null ? points : parameters).Span[..(count * size)];
        model.Map?.MapBatch(points.Span[..x.Length], x, count);
        Call(model.Likelihood, x, likelihoods.Span[..count], gradient ? gradients.Span[..x.Length] : default);
        _group[0].Walker.Tally.ModelTicks += Clock.Since(started);
        for (var i = 0; i < count; i++)
        {
            var (walker, point, _) = _group[i];
            if (gradient)
            {
                gradients.Span.Slice(i * size, size).CopyTo(walker.LikelihoodGradient);
            }

            walker.Complete(point, priors.Span[i], likelihoods.Span[i], x.Slice(i * size, size), gradient);
        }
    }

    /// <summary>Rejects the points outside the prior and packs the others to the front.</summary>
    private int KeepPossible(Span<double> points, Span<double> priors, ReadOnlySpan<double> gradients, int size)
    {
        var kept = 0;
        for (var i = 0; i < priors.Length; i++)
        {
            var request = _group[i];
            if (double.IsNegativeInfinity(request.Walker.Check(priors[i], request.Point)))
            {
                request.Walker.Reject(request.Point);
                continue;
            }

            if (!gradients.IsEmpty)
            {
                gradients.Slice(i * size, size).CopyTo(request.Point.Gradient);
            }

            if (kept < i)
            {
                request.Point.Position.CopyTo(points[(kept * size)..]);
                (_group[kept], _group[i], priors[kept]) = (request, _group[kept], priors[i]);
            }

            kept++;
        }

        return kept;
    }

    private static void Call(LogFunction function, ReadOnlySpan<double> points, Span<double> values, Span<double> gradients)
    {
        if (gradients.IsEmpty)
        {
            function.EvaluateBatch(points, values);
        }
        else
        {
            function.DifferentiateBatch(points, values, gradients);
        }
    }

    private readonly record struct Request(ModelWalker Walker, Point Point, bool Gradient);
}
