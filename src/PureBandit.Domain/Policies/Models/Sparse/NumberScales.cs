using System.Runtime.CompilerServices;

namespace PureBandit.Policies;

/// <summary>The weight, mean and summed squared deviations of the number with this key.</summary>
internal readonly record struct Moments(ulong Key, double Count, double Mean, double Squares) : IKeyed
{
    public double Worth => Count;

    public Moments Plus(double value, double weight) => Plus(new Moments(Key, 1, value, 0), weight);

    /// <summary>Chan's update. A negative multiple takes the other's rows away.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Moments Plus(Moments other, double times)
    {
        var (added, gap) = (times * other.Count, other.Mean - Mean);
        var share = added / (Count + added);
        return Count + added > 0
            ? new(Key, Count + added, Mean + (gap * share), Math.Max(0, Squares + (times * other.Squares) + (gap * gap * Count * share)))
            : new(Key, 0, 0, 0);
    }
}

/// <summary>
/// The moments of a bounded number of names. Where there is no room, the name that was seen least gives way.
/// </summary>
internal readonly record struct NumberScales(CellTable<Moments> Table)
{
    /// <summary>The most deviations that a scaled number may be from 0.</summary>
    public const double Clip = 4;

    private const int Bits = 18;

    public static NumberScales Empty => new(CellTable<Moments>.Empty(1 << Bits));

    public Moments this[ulong key] => Table.Find(key, Bits);

    public void Prefetch(ReadOnlySpan<Term> terms) => Table.PrefetchNumbers(terms, Bits);

    public NumberScales Count(ReadOnlySpan<Term> terms, double weight, double settledAfter, Draft? draft)
    {
        var numbers = 0;
        foreach (ref readonly var term in terms)
        {
            numbers += term.IsNumeric ? 1 : 0;
        }

        if (numbers == 0)
        {
            return this;
        }

        // Scales that settle are read from this table while the next is written, so it must stay as it is.
        var editor = Table.Edit(numbers, double.IsFinite(settledAfter) ? null : draft);
        foreach (ref readonly var term in terms)
        {
            if (term.IsNumeric)
            {
                Add(editor, RowOf(term, settledAfter), weight);
            }
        }

        return new(editor.Finish());
    }

    public NumberScales Forget(double keep) =>
        new(Table.Map(held => held with { Count = held.Count * keep, Squares = held.Squares * keep }));

    /// <summary>Adds the other's rows, or with sign −1 takes them from the names that are held.</summary>
    public NumberScales Plus(NumberScales other, int sign)
    {
        var (own, added) = (this, other.Table.Sorted());
        var editor = Table.Edit(added.Length);
        foreach (var (_, moments) in added.Where(entry => sign > 0 || own[entry.Value.Key].Key != 0))
        {
            Add(editor, moments, sign);
        }

        return new(editor.Finish());
    }

    public NumberScales Transfer(StateCodec codec) =>
        new(
            codec.PassTable(Table, 1 << Bits, held =>
                new((ulong)codec.Pass((long)held.Key), codec.PassSize(held.Count), codec.Pass(held.Mean), codec.PassSize(held.Squares))
            )
        );

    /// <summary>A value that a settled scale does not clip is counted as a row just like the earlier ones.</summary>
    private Moments RowOf(in Term term, double settledAfter)
    {
        var (_, count, mean, squares) = double.IsFinite(settledAfter) ? this[term.Key] : default;
        var (gap, variance) = (term.Value - mean, squares / count);
        return count >= settledAfter && gap * gap <= Clip * Clip * variance
            ? new(term.Key, 1, mean, variance)
            : new(term.Key, 1, term.Value, 0);
    }

    private static void Add(in CellTable<Moments>.Editor editor, Moments added, double times)
    {
        ref var moments = ref editor.OpenKey(added.Key, Bits);
        moments = (moments with { Key = added.Key }).Plus(added, times);
    }
}
