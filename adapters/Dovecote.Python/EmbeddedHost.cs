using System.Runtime.InteropServices;
using System.Text.Json;
using Python.Runtime;

namespace Dovecote.Python;

/// <summary>
/// A model in the embedded interpreter. pythonnet loads it; its kernels are then called through the C API on shared
/// buffers, since wrapping each argument and result would cost as much as a small model.
/// </summary>
internal sealed unsafe class EmbeddedHost : IHost
{
    private readonly delegate* unmanaged<int> _ensureGil;
    private readonly delegate* unmanaged<int, void> _releaseGil;
    private readonly delegate* unmanaged<nint, nint, nint> _callObject;
    private readonly delegate* unmanaged[SuppressGCTransition]<nint, void> _releaseSingleton;
    private readonly delegate* unmanaged<void> _clearError;
    private readonly nint _none;

    /// <summary>
    /// Guards the buffers, since Python hands the GIL over in the middle of a call. Taken before the GIL.
    /// </summary>
    private readonly Lock _gate = new();
    private readonly PyObject _host;
    private Buffers?[] _buffers = [];
    private bool _disposed;

    /// <summary>Needs <see cref="Engine.TryEmbed"/> to have succeeded.</summary>
    public EmbeddedHost()
    {
        var library = Engine.Library;
        _ensureGil = (delegate* unmanaged<int>)NativeLibrary.GetExport(library, "PyGILState_Ensure");
        _releaseGil = (delegate* unmanaged<int, void>)NativeLibrary.GetExport(library, "PyGILState_Release");
        _callObject = (delegate* unmanaged<nint, nint, nint>)NativeLibrary.GetExport(library, "PyObject_CallObject");
        _releaseSingleton =
            (delegate* unmanaged[SuppressGCTransition]<nint, void>)NativeLibrary.GetExport(library, "Py_DecRef");
        _clearError = (delegate* unmanaged<void>)NativeLibrary.GetExport(library, "PyErr_Clear");
        _none = NativeLibrary.GetExport(library, "_Py_NoneStruct");
        using (Py.GIL())
        {
            _host = Engine.Invoke("Host");
        }
    }

    public int Concurrency => 1;

    public string Ask(string request)
    {
        lock (Engine.Gate)
        {
            using (Py.GIL())
            {
                using PyObject text = new PyString(request), answer = _host.InvokeMethod("ask", text);
                return answer.As<string>();
            }
        }
    }

    public void Call(int kernel, int rows, ReadOnlySpan<double> input, Span<double> output)
    {
        lock (_gate)
        {
            var buffers = kernel < _buffers.Length && _buffers[kernel] is { } ready && rows <= ready.Capacity
                ? ready
                : Reserve(kernel, rows);
            var header = (Header*)buffers.Header;
            header->Rows = rows;
            input.CopyTo(new(header->Input, input.Length));
            if (Attempt(buffers.Attempt) is { } failure)
            {
                throw new ModelFailureException(failure);
            }

            new ReadOnlySpan<double>((void*)buffers.Output, output.Length).CopyTo(output);
        }
    }

    public IDisposable EnterRun() => new ThreadState();

    public void Dispose()
    {
        lock (_gate)
        {
            if (_disposed || !PythonEngine.IsInitialized)
            {
                return;
            }

            _disposed = true;
            using (Engine.Gate.EnterScope())
            using (Py.GIL())
            {
                _buffers = [];
                _host.InvokeMethod("close").Dispose();
                _host.Dispose();
            }
        }
    }

    /// <summary>Calls <c>Call.attempt</c>, which returns None or the words for a failure.</summary>
    private string? Attempt(nint function)
    {
        var state = _ensureGil();
        var result = _callObject(function, 0);
        string? failure = null;
        if (result == _none)
        {
            _releaseSingleton(result);
        }
        else
        {
            failure = TakeText(result);
        }

        _releaseGil(state);
        return failure;
    }

    private string TakeText(nint text)
    {
        if (text == 0)
        {
            _clearError();
            return "Python failed while describing the model's exception; it may be out of memory.";
        }

        var library = Engine.Library;
        var utf8 = ((delegate* unmanaged<nint, nint>)NativeLibrary.GetExport(library, "PyUnicode_AsUTF8"))(text);
        var words = Marshal.PtrToStringUTF8(utf8) ?? TakeText(0);
        ((delegate* unmanaged<nint, void>)NativeLibrary.GetExport(library, "Py_DecRef"))(text);
        return words;
    }

    private Buffers Reserve(int kernel, int rows)
    {
        ObjectDisposedException.ThrowIf(_disposed, typeof(Model));
        Array.Resize(ref _buffers, Math.Max(_buffers.Length, kernel + 1));
        using (Py.GIL())
        {
            using PyObject index = new PyInt(kernel), capacity = new PyInt(rows);
            using var answer = _host.InvokeMethod("reserve", index, capacity);
            var addresses = JsonElement.Parse(answer.As<string>());
            nint Address(int i) => (nint)addresses[i].GetInt64();
            return _buffers[kernel] = new(Address(0), Address(1), Address(2), rows);
        }
    }

    private sealed record Buffers(nint Attempt, nint Header, nint Output, int Capacity);

    /// <summary><c>Call.header</c> in _kernels.py.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Header
    {
        public long Rows;
        public double* Input;
    }

    /// <summary>
    /// Keeps Python's record of a thread, without the GIL. Making one for each call costs tens of microseconds.
    /// </summary>
    private sealed class ThreadState : IDisposable
    {
        private readonly Py.GILState _gil = Py.GIL();
        private readonly nint _saved = PythonEngine.BeginAllowThreads();

        public void Dispose()
        {
            PythonEngine.EndAllowThreads(_saved);
            _gil.Dispose();
        }
    }
}
