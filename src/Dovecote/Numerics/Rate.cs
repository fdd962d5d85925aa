namespace Dovecote;

/// <summary>A total over some trials.</summary>
internal struct Rate
{
    public double Trials;
    public double Total;

    public readonly double Mean => Total / Trials;

    public void Add(double trials, double total)
    {
        Trials = Trials + trials;
        Total = Total + total;
    }
}
