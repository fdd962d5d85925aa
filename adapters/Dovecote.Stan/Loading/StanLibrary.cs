using System.Runtime.InteropServices;
using Dovecote.Native;

namespace Dovecote.Stan;

/// <summary>The functions of BridgeStan's C interface (2.x) in one library. C's bool is a byte.</summary>
internal sealed unsafe class StanLibrary
{
    public readonly delegate* unmanaged<byte*, uint, nint*, nint> Construct;
    public readonly delegate* unmanaged<nint, void> Destruct;
    public readonly delegate* unmanaged<nint, nint> Info;
    public readonly delegate* unmanaged<nint, byte, byte, nint> Names;
    public readonly delegate* unmanaged<nint, nint> UnconstrainedNames;
    public readonly delegate* unmanaged<nint, int> UnconstrainedCount;
    public readonly delegate* unmanaged<nint, byte, byte, double*, double*, nint, nint*, int> Constrain;
    public readonly delegate* unmanaged<nint, double*, double*, nint*, int> Unconstrain;
    public readonly delegate* unmanaged<nint, byte, byte, double*, double*, nint*, int> LogDensity;
    public readonly delegate* unmanaged<nint, byte, byte, double*, double*, double*, nint*, int> Gradient;
    public readonly delegate* unmanaged<uint, nint*, nint> ConstructRandom;
    public readonly delegate* unmanaged<nint, void> DestructRandom;

    private readonly delegate* unmanaged<nint, void> _freeMessage;
    private readonly int? _rejectionStatus;

    /// <summary>
    /// Binds a library; <paramref name="program"/> is the text that it was compiled from, if that is known.
    /// </summary>
    public StanLibrary(SharedLibrary library, ProgramText? program = null)
    {
        Name = program?.Path ?? library.Path;
        Program = program;
        Construct = (delegate* unmanaged<byte*, uint, nint*, nint>)Require("bs_model_construct");
        Destruct = (delegate* unmanaged<nint, void>)Require("bs_model_destruct");
        Info = (delegate* unmanaged<nint, nint>)Require("bs_model_info");
        Names = (delegate* unmanaged<nint, byte, byte, nint>)Require("bs_param_names");
        UnconstrainedNames = (delegate* unmanaged<nint, nint>)library.Find("bs_param_unc_names");
        UnconstrainedCount = (delegate* unmanaged<nint, int>)Require("bs_param_unc_num");
        Constrain =
            (delegate* unmanaged<nint, byte, byte, double*, double*, nint, nint*, int>)Require("bs_param_constrain");
        Unconstrain = (delegate* unmanaged<nint, double*, double*, nint*, int>)Require("bs_param_unconstrain");
        LogDensity = (delegate* unmanaged<nint, byte, byte, double*, double*, nint*, int>)Require("bs_log_density");
        Gradient = (delegate* unmanaged<nint, byte, byte, double*, double*, double*, nint*, int>)Require(
            "bs_log_density_gradient");
        ConstructRandom = (delegate* unmanaged<uint, nint*, nint>)Require("bs_rng_construct");
        DestructRandom = (delegate* unmanaged<nint, void>)Require("bs_rng_destruct");
        _freeMessage = (delegate* unmanaged<nint, void>)Require("bs_free_error_msg");

        var major = (int*)library.Find("bs_major_version");
        InvalidInputException.ThrowUnless(
            major is null || *major == 2,
            $"{Name} was not built with BridgeStan 2. Give Dovecote the .stan file instead.");

        var rejectionStatus = (delegate* unmanaged<int>)library.Find("bs_rejection_status");
        _rejectionStatus = rejectionStatus is null ? null : rejectionStatus();

        var setPrinter =
            (delegate* unmanaged<delegate* unmanaged<nint, nuint, void>, nint*, int>)library.Find(
                "bs_set_print_callback");
        if (setPrinter is not null)
        {
            _ = setPrinter(&Print, null);
        }

        void* Require(string symbol) => library.Find(symbol) is var address && address is not null
            ? address
            : throw new InvalidInputException(
                $"{Name} does not export {symbol}, so it is not a BridgeStan 2 library. " +
                "Give Dovecote the .stan file instead.");
    }

    /// <summary>The program or library as the user named it.</summary>
    public string Name { get; }

    /// <summary>Null for a library that was given ready made.</summary>
    public ProgramText? Program { get; }

    /// <summary>Reads and frees the message of a call that did not succeed.</summary>
    public StanError TakeError(int status, nint message)
    {
        var text = Marshal.PtrToStringUTF8(message) ?? "Stan gave no reason";
        _freeMessage(message);
        return new(
            text, _rejectionStatus is { } rejected ? status == rejected : StanError.ReadsAsRejection(text), Program);
    }

    /// <summary>Standard output is kept for results.</summary>
    [UnmanagedCallersOnly]
    private static void Print(nint text, nuint length)
    {
        try
        {
            Console.Error.Write(Marshal.PtrToStringUTF8(text, (int)length));
        }
        catch (IOException)
        {
            // An exception cannot cross Stan's frames, and a full or closed stream is no reason to lose the run.
        }
    }
}
