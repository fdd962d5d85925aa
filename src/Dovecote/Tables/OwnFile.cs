namespace Dovecote;

/// <summary>Draws in the form that a wrapped program's users know, for the run folder.</summary>
internal sealed record OwnFile(string Name, Action<TextWriter> Write);

/// <summary>A file that has a replica's own text for each draw, between a head and a foot.</summary>
internal sealed record RecordFile(string Name, string Head, string Foot);
