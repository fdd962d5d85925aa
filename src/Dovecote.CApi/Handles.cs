using System.Collections.Concurrent;

namespace Dovecote.CApi;

/// <summary>
/// The objects that C holds. A handle is a number that is never reused, so a stale one is an error and not a crash.
/// </summary>
internal static unsafe class Handles
{
    private static readonly ConcurrentDictionary<nint, object> Live = new();
    private static long _last;

    /// <summary>Writes the handle of a new object, or NULL if it cannot be made.</summary>
    public static int Create(nint* handle, Func<object> create) => Boundary.Guard(() =>
    {
        InvalidInputException.ThrowUnless(handle != null, "The pointer that receives the new handle is NULL.");
        *handle = 0;
        var value = create();
        var key = (nint)Interlocked.Increment(ref _last);
        Live[key] = value;
        *handle = key;
    });

    public static T Get<T>(nint handle, string name)
        where T : class =>
        Live.GetValueOrDefault(handle) as T ?? throw new InvalidInputException(handle == 0
            ? $"The argument '{name}' is NULL."
            : $"The argument '{name}' is not a live dovecote_{name}: it has been freed, or is another kind.");

    public static void Free<T>(nint handle) => Boundary.Guard(() =>
    {
        if (Live.GetValueOrDefault(handle) is T && Live.TryRemove(handle, out var value))
        {
            (value as IDisposable)?.Dispose();
        }
    });
}
