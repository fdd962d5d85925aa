namespace Dovecote.Python;

/// <summary>
/// Where a model's Python code runs. The other side is <c>Host</c> in bridges/python/dovecote/_host.py.
/// </summary>
internal interface IHost : IDisposable
{
    /// <summary>How many calls can proceed at once.</summary>
    int Concurrency { get; }

    /// <summary>Sends a JSON request and returns the JSON answer.</summary>
    string Ask(string request);

    /// <summary>Applies one of the model's kernels to <paramref name="rows"/> points.</summary>
    /// <exception cref="ModelFailureException">The kernel raised, or returned the wrong shape.</exception>
    void Call(int kernel, int rows, ReadOnlySpan<double> input, Span<double> output);

    /// <summary>Prepares the calling thread for many calls, until the result is disposed.</summary>
    IDisposable? EnterRun();
}
