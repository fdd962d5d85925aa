using System.Runtime.InteropServices;

namespace Dovecote.Python;

/// <summary>
/// A model loaded by each of several child interpreters. One point goes to any child that is idle, and a batch is split
/// among them all. A child that crashes is replaced, so that the points of its batch can be tried singly.
/// </summary>
internal sealed class ChildHost : IHost
{
    private readonly Interpreter _interpreter;
    private readonly Stream _log = Console.OpenStandardError();
    private readonly Lock[] _gates;
    private readonly ChildInterpreter?[] _children;

    /// <summary>All that the children have been asked, which a replacement must hear too.</summary>
    private readonly List<string> _questions = [];
    private bool _disposed;

    public ChildHost(Interpreter interpreter, int processes)
    {
        _interpreter = interpreter;
        _gates = [.. Enumerable.Range(0, processes).Select(_ => new Lock())];
        _children = new ChildInterpreter?[processes];
    }

    public int Concurrency => _children.Length;

    public string Ask(string request)
    {
        ChildInterpreter[] children = [.. Enumerable.Range(0, Concurrency).Select(Child)];
        _questions.Add(request);
        Array.ForEach(children, child => child.Send(request));
        string[] answers = [.. children.Select(Answer)];

        // A failure in one child alone says more than that the children differ.
        return answers.FirstOrDefault(answer => answer.StartsWith("{\"error\"", StringComparison.Ordinal))
            ?? (answers.Distinct().Count() == 1 ? answers[0] : throw new ModelFailureException(
                "The model's names, priors or initial values differ from one process to another. " +
                "Do not build them from a set, or from random numbers without a fixed seed."));
    }

    public void Call(int kernel, int rows, ReadOnlySpan<double> input, Span<double> output)
    {
        // Locks are taken in rising order, so callers cannot deadlock.
        int parts = Math.Min(rows, Concurrency), first = parts == 1 ? EnterIdle() : Enter(0);
        for (var part = 1; part < parts; part++)
        {
            Enter(part);
        }

        try
        {
            Share(first, parts, kernel, rows, input, output);
        }
        finally
        {
            for (var part = 0; part < parts; part++)
            {
                _gates[first + part].Exit();
            }
        }
    }

    public IDisposable? EnterRun() => null;

    public void Dispose()
    {
        _disposed = true;
        Array.ForEach(_children, child => child?.AskToEnd());
        Array.ForEach(_children, child => child?.Dispose());
        Array.Clear(_children);
        _log.Dispose();
    }

    private static string Answer(ChildInterpreter child)
    {
        var answer = child.Receive([])!;
        return child.HasEnded ? throw new ModelFailureException($"Loading the model failed. {answer}") : answer;
    }

    private void Share(int first, int parts, int kernel, int rows, ReadOnlySpan<double> input, Span<double> output)
    {
        int Start(int part) => (int)((long)rows * part / parts);
        Range Part(int part, int numbers) => (Start(part) * (numbers / rows))..(Start(part + 1) * (numbers / rows));

        // Nothing may fail between the first request and the last reply, or a reply would be left for the next caller.
        for (var part = 0; part < parts; part++)
        {
            Child(first + part);
        }

        for (var part = 0; part < parts; part++)
        {
            var points = MemoryMarshal.AsBytes(input[Part(part, input.Length)]);
            _children[first + part]!.Send(kernel, Start(part + 1) - Start(part), points);
        }

        string? failure = null;
        for (var part = 0; part < parts; part++)
        {
            var words = _children[first + part]!.Receive(output[Part(part, output.Length)]);
            failure ??= words;
        }

        if (failure is not null)
        {
            throw new ModelFailureException(failure);
        }
    }

    private ChildInterpreter Child(int slot)
    {
        ObjectDisposedException.ThrowIf(_disposed, typeof(Model));
        if (_children[slot] is { HasEnded: false } running)
        {
            return running;
        }

        _children[slot]?.Dispose();
        var child = _children[slot] = new(_interpreter, _log);
        foreach (var question in _questions)
        {
            child.Send(question);
            Answer(child);
        }

        return child;
    }

    private int EnterIdle()
    {
        var usual = Environment.CurrentManagedThreadId % Concurrency;
        for (var i = 0; i < Concurrency; i++)
        {
            if (_gates[(usual + i) % Concurrency].TryEnter())
            {
                return (usual + i) % Concurrency;
            }
        }

        return Enter(usual);
    }

    private int Enter(int slot)
    {
        _gates[slot].Enter();
        return slot;
    }
}
