namespace PureBandit;

/// <summary>
/// An immutable index from keys to numbers, where those below a rising floor no longer matter. It keeps no keys, so the collector has
/// nothing to follow: it finds the few numbers that a key may have, and its owner tells which is right. Nothing is removed. A table that
/// is full takes no more, and is dropped whole once the floor has passed it.
/// </summary>
internal readonly struct RecentNumbers
{
    /// <summary>A larger table would hold a loop up as it grew, and smaller ones would be more to search.</summary>
    private const int MostInATable = 80_000;

    private const int Space = 1 << 29;

    /// <summary>The newest first.</summary>
    private readonly Part[]? full;

    private readonly Part newest;

    private RecentNumbers(Part[]? full, Part newest) => (this.full, this.newest) = (full, newest);

    /// <summary>The newest number from the floor on of which <paramref name="has"/> says that it is the key's.</summary>
    public long? Find<TKey, TOwner>(TKey key, long floor, TOwner owner, Func<TOwner, long, TKey, bool> has)
    {
        if (newest.End <= floor && full is null)
        {
            return null;
        }

        var first = CellOf(key);
        for (var i = -1; i < (full?.Length ?? 0); i++)
        {
            var (table, _, end) = i < 0 ? newest : full![i];
            for (var cell = first; end > floor && table![cell] - 1 is >= 0 and var number; cell = After(cell))
            {
                if (number >= floor && has(owner, number, key))
                {
                    return number;
                }
            }
        }

        return null;
    }

    /// <summary><paramref name="replaced"/> is the number that the key has now, if it has one.</summary>
    public RecentNumbers With<TKey>(TKey key, long number, long floor, long? replaced = null)
    {
        var (kept, (table, count, end)) =
            newest.Count == MostInATable ? (Above(floor, [newest, .. full ?? []]), default)
            : full?[^1].End <= floor ? (Above(floor, full), newest)
            : (full, newest);
        (table, count) = end > floor ? (table!, count) : (CellTable<long>.Empty(Space), 0);
        var cell = CellOf(key);
        while (table[cell] - 1 is var held && held >= floor && held != replaced)
        {
            cell = After(cell);
        }

        var editor = table.Edit(1);
        editor.Open(cell) = number + 1;
        return new(kept, new(editor.Finish(), count + 1, Math.Max(end, number + 1)));
    }

    private static Part[]? Above(long floor, Part[] parts) => Array.FindAll(parts, part => part.End > floor) is [_, ..] some ? some : null;

    private static int CellOf<TKey>(TKey key) => HashCode.Combine(key) & (Space - 1);

    private static int After(int cell) => (cell + 1) & (Space - 1);

    /// <summary>A cell holds its number plus one. <paramref name="End"/> is the most that any holds.</summary>
    private readonly record struct Part(CellTable<long>? Table, int Count, long End);
}
