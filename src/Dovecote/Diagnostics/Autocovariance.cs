using System.Numerics;
using MathNet.Numerics.Providers.FourierTransform;

namespace Dovecote;

/// <summary>The mean autocovariance of centred chains of equal length, stored one after another.</summary>
internal sealed class Autocovariance(double[] centred, int chains)
{
    /// <summary>
    /// Most chains need a few lags, which direct sums give far sooner than a transform gives them all.
    /// </summary>
    private const int DirectLags = 1024;

    private readonly int _length = centred.Length / chains;
    private Complex[]? _sums;

    public double At(int lag) => (lag < DirectLags ? Sum(lag) : (_sums ??= AllSums())[lag].Real) / centred.Length;

    private double Sum(int lag)
    {
        var sum = 0.0;
        for (var start = 0; start < centred.Length; start += _length)
        {
            sum += Vectors.Dot(centred.AsSpan(start, _length - lag), centred.AsSpan(start + lag));
        }

        return sum;
    }

    private Complex[] AllSums()
    {
        var size = (int)BitOperations.RoundUpToPowerOf2(2 * (uint)_length);
        Complex[] padded = new Complex[size], power = new Complex[size];
        for (var start = 0; start < centred.Length; start += _length)
        {
            for (var i = 0; i < size; i++)
            {
                padded[i] = i < _length ? centred[start + i] : 0;
            }

            ManagedFourierTransformProvider.Instance.Forward(padded, FourierTransformScaling.NoScaling);
            for (var i = 0; i < size; i++)
            {
                power[i] += padded[i] * Complex.Conjugate(padded[i]);
            }
        }

        ManagedFourierTransformProvider.Instance.Backward(power, FourierTransformScaling.BackwardScaling);
        return power;
    }
}
