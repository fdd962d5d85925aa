using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Dovecote.Explorers;

/// <summary>
/// The return type of a kernel's async methods. Awaiting an evaluation returns at once for a scalar model, and for a
/// vectorised one pauses until every other chain has a point ready, so one piece of code serves both.
/// </summary>
/// <remarks>A move may await only other moves, each exactly once. It never changes thread.</remarks>
[AsyncMethodBuilder(typeof(MoveBuilder))]
public readonly struct Move : INotifyCompletion
{
    private readonly Pause? _pause;

    internal Move(Pause? pause) => _pause = pause;

    /// <summary>A move with nothing left to do.</summary>
    public static Move Done => default;

    /// <summary>For the compiler.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public bool IsCompleted => _pause is null;

    /// <summary>For the compiler.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Move GetAwaiter() => this;

    /// <summary>For the compiler.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void GetResult()
    {
    }

    /// <summary>For the compiler.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void OnCompleted(Action continuation) => _pause!.Continuation = continuation;
}

/// <summary>A place where a move waits.</summary>
internal class Pause
{
    public Action? Continuation { get; set; }

    public virtual void End()
    {
        var continuation = Continuation;
        Continuation = null;
        continuation?.Invoke();
    }
}

/// <summary>For the compiler: builds a <see cref="Move"/> without tasks, contexts or allocation.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Performance", "CA1822", Justification = "The compiler calls instance members.")]
public struct MoveBuilder
{
    private Pause? _frame;

    /// <summary>For the compiler.</summary>
    public readonly Move Task => new(_frame);

    /// <summary>For the compiler.</summary>
    public static MoveBuilder Create() => default;

    /// <summary>For the compiler.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Start<TMachine>(ref TMachine machine)
        where TMachine : IAsyncStateMachine => machine.MoveNext();

    /// <summary>For the compiler.</summary>
    public readonly void SetStateMachine(IAsyncStateMachine machine)
    {
    }

    /// <summary>For the compiler.</summary>
    public readonly void SetResult() => _frame?.End();

    /// <summary>For the compiler. A failure ends the run, so it goes straight to whoever drives the move.</summary>
    public readonly void SetException(Exception exception) => ExceptionDispatchInfo.Throw(exception);

    /// <summary>For the compiler.</summary>
    public void AwaitOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : INotifyCompletion
        where TMachine : IAsyncStateMachine
    {
        if (typeof(TAwaiter) != typeof(Move))
        {
            throw new NotSupportedException("A kernel may await only moves, such as Walker.Evaluate.");
        }

        if (_frame is not Frame<TMachine> frame)
        {
            // This builder lives inside the machine, so it must know its frame before the machine is copied there.
            _frame = frame = Frame<TMachine>.Rent();
            frame.Machine = machine;
        }

        awaiter.OnCompleted(frame.Resume);
    }

    /// <summary>For the compiler.</summary>
    public void AwaitUnsafeOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : ICriticalNotifyCompletion
        where TMachine : IAsyncStateMachine => AwaitOnCompleted(ref awaiter, ref machine);

    /// <summary>The locals of a paused method. Frames are recycled per thread and hold nothing between uses.</summary>
    private sealed class Frame<TMachine> : Pause
        where TMachine : IAsyncStateMachine
    {
        [ThreadStatic]
        private static Frame<TMachine>? t_free;

        public TMachine Machine = default!;
        private Frame<TMachine>? _nextFree;

        private Frame() => Resume = () => Machine.MoveNext();

        public Action Resume { get; }

        public static Frame<TMachine> Rent()
        {
            var frame = t_free ?? new();
            t_free = frame._nextFree;
            return frame;
        }

        public override void End()
        {
            Machine = default!;
            _nextFree = t_free;
            t_free = this;
            base.End();
        }
    }
}
