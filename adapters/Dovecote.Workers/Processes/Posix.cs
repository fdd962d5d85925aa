using System.ComponentModel;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Dovecote.Workers;

/// <summary>The few calls of Linux's C library that child processes need.</summary>
internal static unsafe partial class Posix
{
    public const int KillAtOnce = 9;
    public const int Terminate = 15;

    private const string Library = "libc";
    private const int Interrupted = 4;
    private const int WouldBlock = 11;
    private const int CloseOnExec = 0x80000;
    private const int NonBlocking = 0x800;
    private const int SetStatusFlags = 4;
    private const int ReadWrite = 2;
    private const int NoControl = 0x100;
    private const int CountUnread = 0x541B;
    private const int NoHang = 1;
    private const short Readable = 1;
    private const short Writable = 4;
    private const short SetGroupAndSignals = 0x2 | 0x4 | 0x8;

    /// <summary>More than any of posix_spawn's opaque structures needs.</summary>
    private const int OpaqueWords = 128;

    /// <summary>A pipe to a child: returns the child's end. Ours never blocks.</summary>
    public static SafeFileHandle PipeTo(out SafeFileHandle ours)
    {
        (var theirs, ours) = Pipe();
        Require(fcntl(Descriptor(ours), SetStatusFlags, NonBlocking) < 0 ? Marshal.GetLastPInvokeError() : 0);
        return theirs;
    }

    /// <summary>A pipe from a child: returns the child's end.</summary>
    public static SafeFileHandle PipeFrom(out SafeFileHandle ours)
    {
        (ours, var theirs) = Pipe();
        return theirs;
    }

    /// <summary>
    /// A pseudo-terminal from a child, which does not become its controlling one: returns the child's end.
    /// </summary>
    public static SafeFileHandle TerminalFrom(out SafeFileHandle ours)
    {
        const int Flags = ReadWrite | NoControl | CloseOnExec;
        var name = stackalloc byte[OpaqueWords];
        ours = Own(posix_openpt(Flags));
        Require(unlockpt(Descriptor(ours)) < 0 ? Marshal.GetLastPInvokeError() : 0);
        Require(ptsname_r(Descriptor(ours), name, OpaqueWords));
        return Own(open(name, Flags));
    }

    /// <summary>The bytes that wait in a pipe.</summary>
    public static int Unread(SafeFileHandle pipe) =>
        ioctl(Descriptor(pipe), CountUnread, out var count) < 0 ? -1 : count;

    /// <summary>
    /// Starts a program, found on PATH, in a process group (0 for a new one) and with default signal handling.
    /// </summary>
    public static int Spawn(
        IReadOnlyList<string> command,
        string[] variables,
        string? folder,
        int group,
        ReadOnlySpan<SafeFileHandle> streams)
    {
        var actions = stackalloc long[OpaqueWords];
        var attributes = stackalloc long[OpaqueWords];
        var signals = stackalloc long[OpaqueWords];
        Require(posix_spawn_file_actions_init(actions));
        try
        {
            for (var i = 0; i < streams.Length; i++)
            {
                Require(posix_spawn_file_actions_adddup2(actions, Descriptor(streams[i]), i));
            }

            Require(folder is null ? 0 : posix_spawn_file_actions_addchdir_np(actions, folder));
            Require(posix_spawnattr_init(attributes));
            Require(posix_spawnattr_setflags(attributes, SetGroupAndSignals));
            Require(posix_spawnattr_setpgroup(attributes, group));
            Require(sigfillset(signals) | posix_spawnattr_setsigdefault(attributes, signals));
            Require(sigemptyset(signals) | posix_spawnattr_setsigmask(attributes, signals));
            Require(
                posix_spawnp(out var id, command[0], actions, attributes, [.. command, null], [.. variables, null]));
            return id;
        }
        finally
        {
            _ = posix_spawn_file_actions_destroy(actions);
        }
    }

    /// <summary>Reaps a child and says how it ended; null if it still runs.</summary>
    public static string? Wait(int id, bool block)
    {
        int result, status;
        do
        {
            result = waitpid(id, out status, block ? 0 : NoHang);
        }
        while (WasInterrupted(result));

        var signal = status & 0x7f;
        return result == 0 ? null
            : result < 0 ? "exited"
            : signal == 0 ? Text.Of($"exited with code {(status >> 8) & 0xff}")
            : Text.Of($"was killed by signal {signal} ({Marshal.PtrToStringUTF8(strsignal(signal))})");
    }

    public static void Kill(int id, int signal) => _ = kill(id, signal);

    /// <summary>Group 0 would be our own.</summary>
    public static void KillGroup(int group) => _ = group > 1 ? kill(-group, KillAtOnce) : 0;

    /// <summary>Blocks until there is something to read; 0 at the end.</summary>
    public static int Read(SafeFileHandle pipe, Span<byte> buffer)
    {
        nint count;
        do
        {
            count = read(pipe, buffer, buffer.Length);
        }
        while (WasInterrupted(count));
        return (int)Math.Max(0, count);
    }

    /// <summary>
    /// Writes what the pipe has room for and returns how much that was; null if nobody reads it any more.
    /// </summary>
    public static int? Write(SafeFileHandle pipe, ReadOnlySpan<byte> bytes)
    {
        var count = write(pipe, bytes, bytes.Length);
        return count >= 0 ? (int)count : Marshal.GetLastPInvokeError() is WouldBlock or Interrupted ? 0 : null;
    }

    /// <summary>
    /// Waits until one pipe can be read or the other, if given, written. A pipe that has closed counts as ready.
    /// </summary>
    public static (bool CanRead, bool CanWrite) Poll(SafeFileHandle reading, SafeFileHandle? writing, int milliseconds)
    {
        Span<PollEntry> entries =
            [new(Descriptor(reading), Readable), new(writing is null ? -1 : Descriptor(writing), Writable)];
        return poll(entries, writing is null ? 1 : 2, milliseconds) > 0
            ? (entries[0].Found != 0, entries[1].Found != 0)
            : default;
    }

    private static (SafeFileHandle Reading, SafeFileHandle Writing) Pipe()
    {
        Span<int> ends = [0, 0];
        Require(pipe2(ends, CloseOnExec) < 0 ? Marshal.GetLastPInvokeError() : 0);
        return (new(ends[0], ownsHandle: true), new(ends[1], ownsHandle: true));
    }

    private static SafeFileHandle Own(int descriptor) =>
        descriptor < 0 ? throw new Win32Exception(Marshal.GetLastPInvokeError()) : new(descriptor, ownsHandle: true);

    private static int Descriptor(SafeFileHandle handle) => (int)handle.DangerousGetHandle();

    private static bool WasInterrupted(nint result) => result < 0 && Marshal.GetLastPInvokeError() == Interrupted;

    private static void Require(int error)
    {
        if (error != 0)
        {
            throw new Win32Exception(error);
        }
    }

    [LibraryImport(Library, SetLastError = true)]
    private static partial int pipe2(Span<int> ends, int flags);

    [LibraryImport(Library, SetLastError = true)]
    private static partial int posix_openpt(int flags);

    [LibraryImport(Library, SetLastError = true)]
    private static partial int unlockpt(int descriptor);

    [LibraryImport(Library)]
    private static partial int ptsname_r(int descriptor, byte* name, nint length);

    [LibraryImport(Library, SetLastError = true)]
    private static partial int open(byte* path, int flags);

    [LibraryImport(Library)]
    private static partial int ioctl(int descriptor, nint request, out int value);

    [LibraryImport(Library, SetLastError = true)]
    private static partial int fcntl(int descriptor, int command, int argument);

    [LibraryImport(Library, SetLastError = true)]
    private static partial nint read(SafeFileHandle descriptor, Span<byte> buffer, nint count);

    [LibraryImport(Library, SetLastError = true)]
    private static partial nint write(SafeFileHandle descriptor, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport(Library)]
    private static partial int poll(Span<PollEntry> entries, nint count, int milliseconds);

    [LibraryImport(Library, SetLastError = true)]
    private static partial int waitpid(int id, out int status, int options);

    [LibraryImport(Library)]
    private static partial int kill(int id, int signal);

    [LibraryImport(Library)]
    private static partial nint strsignal(int signal);

    [LibraryImport(Library)]
    private static partial int sigemptyset(void* signals);

    [LibraryImport(Library)]
    private static partial int sigfillset(void* signals);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int posix_spawnp(
        out int id, string program, void* actions, void* attributes, string?[] arguments, string?[] variables);

    [LibraryImport(Library)]
    private static partial int posix_spawn_file_actions_init(void* actions);

    [LibraryImport(Library)]
    private static partial int posix_spawn_file_actions_destroy(void* actions);

    [LibraryImport(Library)]
    private static partial int posix_spawn_file_actions_adddup2(void* actions, int descriptor, int target);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int posix_spawn_file_actions_addchdir_np(void* actions, string folder);

    [LibraryImport(Library)]
    private static partial int posix_spawnattr_init(void* attributes);

    [LibraryImport(Library)]
    private static partial int posix_spawnattr_setflags(void* attributes, short flags);

    [LibraryImport(Library)]
    private static partial int posix_spawnattr_setpgroup(void* attributes, int group);

    [LibraryImport(Library)]
    private static partial int posix_spawnattr_setsigdefault(void* attributes, void* signals);

    [LibraryImport(Library)]
    private static partial int posix_spawnattr_setsigmask(void* attributes, void* signals);

    private readonly record struct PollEntry(int Descriptor, short Wanted, short Found = 0);
}
