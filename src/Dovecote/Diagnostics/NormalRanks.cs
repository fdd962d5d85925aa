namespace Dovecote;

/// <summary>Replaces values by the normal scores of their ranks (Blom 1958). Ties share their mean rank.</summary>
internal sealed class NormalRanks
{
    /// <summary>The scores of untied values, kept because every column of a run has the same ones.</summary>
    private double[] _untied = [];

    /// <summary>The score of a rank that counts from 0.</summary>
    public static double Score(double rank, int count) => StandardNormal.Quantile((rank + 0.625) / (count + 0.25));

    public double[] Of(Ranking ranking)
    {
        var (sorted, positions) = ranking;
        var count = sorted.Length;
        var scores = new double[count];
        if (count > 0 && double.IsNaN(sorted[0]))
        {
            return Space.Filled(count, double.NaN);
        }

        if (_untied.Length != count)
        {
            _untied = [.. Enumerable.Range(0, count).Select(rank => Score(rank, count))];
        }

        for (int first = 0, last = 0; first < count; first = ++last)
        {
            while (last + 1 < count && sorted[last + 1] == sorted[first])
            {
                last++;
            }

            var score = first == last ? _untied[first] : Score((first + last) / 2.0, count);
            for (var rank = first; rank <= last; rank++)
            {
                scores[positions[rank]] = score;
            }
        }

        return scores;
    }
}
