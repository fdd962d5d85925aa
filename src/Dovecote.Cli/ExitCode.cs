namespace Dovecote.Cli;

/// <summary>How the command ends.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int Defect = 1;
    public const int BadInput = 2;
    public const int ModelFailed = 3;
    public const int Interrupted = 130;

    /// <summary>Does the work, and turns whatever it throws into a message and a code.</summary>
    /// <param name="work">Returns its own code.</param>
    /// <param name="speaks">False on ranks that leave the message to rank 0.</param>
    public static int Of(Func<int> work, bool speaks = true)
    {
        try
        {
            return work();
        }
        catch (Exception error)
        {
            var (code, message) = error switch
            {
                OperationCanceledException => (Interrupted, error.Message),
                ModelFailureException => (ModelFailed, error.Message),
                InvalidInputException or IOException or UnauthorizedAccessException => (BadInput, error.Message),
                OutOfMemoryException =>
                    (BadInput, "The run needs more memory than there is. Use fewer chains or live points."),
                _ => (Defect, $"This is a defect in Dovecote; please report it.\n{error}"),
            };
            if (speaks || code == Defect)
            {
                Terminal.WriteError(code == Interrupted ? message : $"error: {message}");
            }

            return code;
        }
    }
}
