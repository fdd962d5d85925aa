using System.Diagnostics.CodeAnalysis;

namespace Dovecote.Stan;

/// <summary>
/// One number that a program computes: a known value, an element of a parameter, or a function of other scalars. A
/// <see cref="Graph"/> makes each only once, so equal formulas are the same object.
/// </summary>
/// <param name="id">Counts from zero, and is above those of its operands.</param>
/// <param name="word">The name of an operation or of a density, or one of the constants here.</param>
/// <param name="operands">What it is computed from.</param>
internal sealed class Scalar(int id, string word, Scalar[] operands)
{
    public const string Number = "number", Element = "element";

    /// <summary>Some function of its operands, which was not followed.</summary>
    public const string Opaque = "opaque";

    /// <summary>A vector or a matrix as one operand.</summary>
    public const string Pack = "pack";

    /// <summary>Its operand, as the value of the term at <see cref="Place"/>.</summary>
    public const string Term = "term";

    /// <summary>A density that is zero outside two limits, which are the other operands.</summary>
    public const string Truncated = "truncated";

    public int Id => id;

    public string Word => word;

    public Scalar[] Operands => operands;

    public Interval Range { get; init; }

    public bool IsKnown => word == Number;

    /// <summary>NaN unless it is known.</summary>
    public double Value => IsKnown ? Range.Low : double.NaN;

    public bool HasParameters { get; } = word == Element || Array.Exists(operands, operand => operand.HasParameters);

    /// <summary>Whether it is NaN for some values of the parameters, as the root of an unbounded one is.</summary>
    public bool MayBeUndefined { get; init; }

    public Node? Place { get; init; }

    /// <summary>Its value, or NaN if that needs a function that was not followed.</summary>
    /// <param name="values">Has those of the elements, and gains all that are worked out.</param>
    public double Evaluate(Dictionary<Scalar, double> values)
    {
        for (Stack<Scalar> waiting = new([this]); waiting.TryPeek(out var next);)
        {
            var operation = Operation.Named(next.Word);
            var before = waiting.Count;
            foreach (var operand in operation is null || values.ContainsKey(next) ? [] : next.Operands)
            {
                if (!values.ContainsKey(operand))
                {
                    waiting.Push(operand);
                }
            }

            if (waiting.Count == before && !values.ContainsKey(waiting.Pop()))
            {
                values[next] = operation?.Value(Array.ConvertAll(next.Operands, one => values[one])) ?? next.Value;
            }
        }

        return values[this];
    }

    /// <summary>It as a sum of known multiples of other things, each with the term that it is in.</summary>
    public IEnumerable<(double Weight, Scalar Part, Node? Place)> Summands()
    {
        // A sum that is added to itself in a loop has exponentially many.
        const int MaxSteps = 20_000_000;
        Stack<(double Weight, Scalar Part, Node? Place)> waiting = new([(1, this, null)]);
        for (var steps = 0; waiting.TryPop(out var next); steps++)
        {
            NotFollowedException.ThrowUnless(steps < MaxSteps);
            var (weight, part, place) = next;
            switch (part)
            {
                case { Word: "+" or Term }:
                    Array.ForEach(part.Operands, operand => waiting.Push((weight, operand, part.Place ?? place)));
                    break;
                case { Word: "*", Operands: [{ IsKnown: true } factor, var rest] }:
                    waiting.Push((weight * factor.Value, rest, place));
                    break;
                default:
                    yield return next;
                    break;
            }
        }
    }
}

/// <summary>The course of a program depends on what is not known, or is too long to follow.</summary>
internal sealed class NotFollowedException : Exception
{
    public static void ThrowUnless([DoesNotReturnIf(false)] bool condition)
    {
        if (!condition)
        {
            throw new NotFollowedException();
        }
    }
}
