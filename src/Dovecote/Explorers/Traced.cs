namespace Dovecote.Explorers;

/// <summary>The parts of a <see cref="StepTrace"/> that an explorer fills in.</summary>
[Flags]
internal enum Traced
{
    None = 0,
    Acceptance = 1,
    StepSize = 2,
    Step = Acceptance | StepSize,
    Tree = 4,
    Leapfrogs = 8,

    /// <summary>The divergence and the energy.</summary>
    Trajectory = 16,
}
