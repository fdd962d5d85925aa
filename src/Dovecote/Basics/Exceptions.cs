namespace Dovecote;

/// <summary>A model or worker failed: NaN, +inf, an exception, a crash or silence. The command exits with 3.</summary>
public sealed class ModelFailureException(string message, Exception? innerException = null)
    : Exception(message, innerException);

/// <summary>An option, file or model definition cannot be used as given. The command exits with 2.</summary>
public sealed class InvalidInputException(string message, Exception? innerException = null)
    : Exception(message, innerException)
{
    internal static void ThrowUnless(
        [System.Diagnostics.CodeAnalysis.DoesNotReturnIf(false)] bool valid, string message)
    {
        if (!valid)
        {
            throw new InvalidInputException(message);
        }
    }
}

/// <summary>A fault of the disk that comes up inside a call to the model, and is none of the model's.</summary>
internal sealed class StoreFailureException(IOException cause) : IOException(cause.Message, cause);
