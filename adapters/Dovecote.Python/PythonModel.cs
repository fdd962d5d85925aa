namespace Dovecote.Python;

/// <summary>Loads a model from a plain Python file.</summary>
public static class PythonModel
{
    /// <summary>Runs the file and checks what it defines. Dispose the model to release its module or processes.</summary>
    /// <exception cref="InvalidInputException">The file, its definitions or the interpreter cannot be used.</exception>
    /// <exception cref="ModelFailureException">The model's own code raised an exception.</exception>
    public static Model Load(string path, PythonOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        options ??= new();
        InvalidInputException.ThrowUnless(File.Exists(path), $"There is no model file '{path}'.");
        var interpreter = Interpreter.Find(options.Interpreter);
        if (Engine.TryEmbed(interpreter) is { } obstacle)
        {
            throw new InvalidInputException($"{interpreter.Executable} cannot be embedded: {obstacle}.");
        }

        var host = new EmbeddedHost();
        try
        {
            return new Definition(host, path, options.Data).ToModel([]);
        }
        catch
        {
            host.Dispose();
            throw;
        }
    }
}
