using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Dovecote.CApi;

/// <summary>
/// Turns exceptions into statuses on the way out to C, and the statuses of callbacks into exceptions.
/// </summary>
internal static unsafe class Boundary
{
    public const int Ok = 0;
    private const int InternalError = 1;
    private const int Invalid = 2;
    private const int ModelFailed = 3;
    private const int Cancelled = 130;

    /// <summary>No struct will grow to this, so a larger size was never set.</summary>
    private const int LargestStruct = 4096;

    [ThreadStatic]
    private static byte[]? _lastError;

    [ThreadStatic]
    private static string? _callbackError;

    public static byte* LastError => AddressOf(_lastError ??= Pin(""));

    public static int Guard(Action call)
    {
        try
        {
            call();
            return Ok;
        }
        catch (Exception error)
        {
            var (status, message) = error switch
            {
                OperationCanceledException => (Cancelled, "The run was cancelled."),
                ModelFailureException => (ModelFailed, error.Message),
                InvalidInputException or IOException or UnauthorizedAccessException => (Invalid, error.Message),
                OutOfMemoryException => (InternalError, "The run needs more memory than there is."),
                _ => (InternalError, $"This is a defect in Dovecote; please report it.\n{error}"),
            };
            _lastError = Pin(message);
            return status;
        }
    }

    public static void SetCallbackError(byte* message) => _callbackError = Optional(message);

    /// <summary>
    /// Throws unless a callback succeeded. The sampler that catches the exception adds the point and the level.
    /// </summary>
    public static void Check(int status, string callback)
    {
        if (status != Ok)
        {
            throw Failure(status, callback);
        }
    }

    public static T* NotNull<T>(T* pointer, [CallerArgumentExpression(nameof(pointer))] string name = "")
        where T : unmanaged =>
        pointer != null ? pointer : throw new InvalidInputException($"The argument '{name}' is NULL.");

    public static string Required(byte* text, [CallerArgumentExpression(nameof(text))] string name = "") =>
        Optional(NotNull(text, name))!;

    public static string? Optional(byte* text) => Marshal.PtrToStringUTF8((nint)text);

    public static string[] Strings(byte** list, int count, string name)
    {
        Limits.Require($"The length of {name}", count, 0, Limits.Columns);
        InvalidInputException.ThrowUnless(list != null || count == 0, $"The list '{name}' is NULL.");
        return [.. Enumerable.Range(0, count).Select(i => Required(list[i], Text.Of($"{name}[{i}]")))];
    }

    /// <summary>
    /// Copies a struct that starts with its size, which is at least <paramref name="firstSize"/>, that of its first
    /// release. One from an older header lacks some fields; one from a newer is taken if it uses nothing new.
    /// </summary>
    public static T Sized<T>(T* spec, int firstSize)
        where T : unmanaged
    {
        var size = *(nuint*)NotNull(spec);
        InvalidInputException.ThrowUnless(
            size >= (nuint)firstSize && size <= LargestStruct,
            Text.Of(
                $"The spec's size is {size}. Zero the struct, and set its size to its sizeof, which is {sizeof(T)}."));
        var given = new ReadOnlySpan<byte>(spec, (int)size);
        var known = Math.Min(given.Length, sizeof(T));
        InvalidInputException.ThrowUnless(
            !given[known..].ContainsAnyExcept((byte)0),
            "The spec uses fields that this libdovecote is too old to know. " +
            "Use the library that came with the header.");
        T copy = default;
        given[..known].CopyTo(new(&copy, known));
        return copy;
    }

    /// <summary>A C string that stays where it is for as long as the array is held.</summary>
    public static byte[] Pin(string text)
    {
        var bytes = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(text) + 1, pinned: true);
        Encoding.UTF8.GetBytes(text, bytes);
        return bytes;
    }

    public static byte* AddressOf(byte[] pinned) => (byte*)Unsafe.AsPointer(ref pinned[0]);

    private static Exception Failure(int status, string callback)
    {
        var message = _callbackError;
        _callbackError = null;
        return status == Cancelled
            ? new OperationCanceledException()
            : new ModelFailureException(message ?? Text.Of($"{callback} returned {status}."));
    }
}
