namespace PureBandit;

/// <summary>
/// An immutable index from keys to numbers, where those below a rising floor no longer matter. It keeps no keys, so the collector has
/// nothing to follow: it gives the few numbers that a key may have, and its owner tells which is right. Nothing is removed. New entries go
/// into the newer of two tables, and the older is dropped whole once the floor has passed it.
/// </summary>
internal readonly struct RecentNumbers
{
    private const int Space = 1 << 29;

    private readonly Generation older,
        newer;

    private RecentNumbers(Generation older, Generation newer) => (this.older, this.newer) = (older, newer);

    /// <summary>The newest number from the floor on of which <paramref name="has"/> says that it is the key's.</summary>
    public long? Find<TKey, TOwner>(TKey key, long floor, TOwner owner, Func<TOwner, long, TKey, bool> has)
    {
        if (Math.Max(older.End, newer.End) <= floor)
        {
            return null;
        }

        var first = CellOf(key);
        return In(newer) ?? In(older);

        long? In(Generation generation)
        {
            for (var cell = first; generation.End > floor && generation.Table![cell] - 1 is >= 0 and var number; cell = After(cell))
            {
                if (number >= floor && has(owner, number, key))
                {
                    return number;
                }
            }

            return null;
        }
    }

    /// <summary><paramref name="replaced"/> is the number that the key has now, if it has one.</summary>
    public RecentNumbers With<TKey>(TKey key, long number, long floor, long? replaced = null)
    {
        var (kept, written) = older.End <= floor && newer.End > floor ? (newer, default) : (older, newer);
        var table = written.End > floor ? written.Table! : CellTable<long>.Empty(Space);
        var cell = CellOf(key);
        while (table[cell] - 1 is >= 0 and var held && held != replaced)
        {
            cell = After(cell);
        }

        var editor = table.Edit(1);
        editor.Open(cell) = number + 1;
        return new(kept.End > floor ? kept : default, new(editor.Finish(), Math.Max(written.End, number + 1)));
    }

    private static int CellOf<TKey>(TKey key) => HashCode.Combine(key) & (Space - 1);

    private static int After(int cell) => (cell + 1) & (Space - 1);

    /// <summary>A cell holds its number plus one. <paramref name="End"/> is the most that any holds.</summary>
    private readonly record struct Generation(CellTable<long>? Table, long End);
}
