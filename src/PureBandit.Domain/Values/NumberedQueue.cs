namespace PureBandit;

/// <summary>
/// An immutable queue whose items are numbered as they come, and can be read or replaced by number. They lie in short arrays, since a
/// node for each would give the collector far more to move. An item that has left is held until the rest of its array has.
/// </summary>
internal readonly struct NumberedQueue<T>
    where T : class
{
    private const int Bits = 4,
        Width = 1 << Bits;

    /// <summary>The arrays before the one that the next item goes into.</summary>
    private readonly IdMap<T[]> full;

    private readonly T[]? last;

    /// <summary>An empty queue, whose first item will get this number.</summary>
    public NumberedQueue(long first) => (First, End) = (first, first);

    private NumberedQueue(long first, long end, IdMap<T[]> full, T[]? last) =>
        (First, End, this.full, this.last) = (first, end, full, last);

    /// <summary>The number of the oldest item.</summary>
    public long First { get; }

    /// <summary>The number that the next item will get.</summary>
    public long End { get; }

    public int Count => (int)(End - First);

    /// <summary>Null for a number that has left, or has not come.</summary>
    public T? this[long number] => number >= First && number < End ? ArrayOf(number)![number & (Width - 1)] : null;

    public NumberedQueue<T> Add(T item) =>
        ((End + 1) & (Width - 1)) == 0
            ? new(First, End + 1, full.With(End >> Bits, Changed(End, item)), null)
            : new(First, End + 1, full, Changed(End, item));

    public NumberedQueue<T> Replace(long number, T item) =>
        number >> Bits == End >> Bits
            ? new(First, End, full, Changed(number, item))
            : new(First, End, full.With(number >> Bits, Changed(number, item)), last);

    public NumberedQueue<T> WithoutOldest() =>
        Count == 1 ? new(End) : new(First + 1, End, ((First + 1) & (Width - 1)) == 0 ? full.Without(First >> Bits) : full, last);

    /// <summary>The items with numbers below this one, oldest first.</summary>
    public IEnumerable<T> Below(long end)
    {
        var array = default(T[]);
        for (var number = First; number < end; number++)
        {
            array = array is null || (number & (Width - 1)) == 0 ? ArrayOf(number) : array;
            yield return array![number & (Width - 1)];
        }
    }

    private T[]? ArrayOf(long number) => number >> Bits == End >> Bits ? last : full.Find(number >> Bits);

    private T[] Changed(long number, T item)
    {
        var array = new T[Width];
        ArrayOf(number).AsSpan().CopyTo(array);
        array[number & (Width - 1)] = item;
        return array;
    }
}
