using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Dovecote.Workers;

/// <summary>A job object, whose processes Windows kills when its handle closes, however this process ends.</summary>
internal static partial class WindowsJob
{
    private const int ExtendedLimits = 9, KillOnClose = 0x2000;

    /// <summary>
    /// The size of JOBOBJECT_EXTENDED_LIMIT_INFORMATION in 64 bits, and the place of its flags, in ints.
    /// </summary>
    private const int LimitWords = 36, FlagsWord = 4;

    /// <summary>Null if the process cannot join one, as when it has ended already.</summary>
    public static IDisposable? Around(Process process)
    {
        Span<int> limits = new int[LimitWords];
        limits[FlagsWord] = KillOnClose;
        var job = CreateJobObjectW(0, 0);
        if (SetInformationJobObject(job, ExtendedLimits, limits, LimitWords * sizeof(int)) != 0
            && AssignProcessToJobObject(job, process.SafeHandle) != 0)
        {
            return job;
        }

        job.Dispose();
        return null;
    }

    [LibraryImport("kernel32")]
    private static partial SafeWaitHandle CreateJobObjectW(nint attributes, nint name);

    [LibraryImport("kernel32")]
    private static partial int SetInformationJobObject(SafeWaitHandle job, int kind, Span<int> information, int length);

    [LibraryImport("kernel32")]
    private static partial int AssignProcessToJobObject(SafeWaitHandle job, SafeProcessHandle process);
}
