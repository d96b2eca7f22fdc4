using System.Numerics;
using System.Runtime.CompilerServices;

namespace PureBandit;

/// <summary>
/// An immutable map from well-spread slots to values, whose update costs what it writes. An absent slot holds the default.
/// Tables that follow one another share a <see cref="SlotLog{T}"/>, and each sees only its own length of it.
/// The newest table writes in place. Any other begins a small log over itself, so that branching is cheap too.
/// When a log is full, the next table moves to a copy without it, so what an old table holds on to is in proportion to its content.
/// </summary>
internal sealed class SlotTable<T> : IEquatable<SlotTable<T>>
    where T : struct, IEquatable<T>
{
    /// <summary>Past so many slots, a branch gets a whole log of its own.</summary>
    private const int LargestBranch = 4096;

    private readonly SlotLog<T> log;
    private readonly int length,
        slots;

    /// <summary>The table that a branch grew from. It has none below it.</summary>
    private readonly SlotTable<T>? below;

    private SlotTable(SlotLog<T> log, SlotTable<T>? below) => (this.log, this.below, length, slots) = (log, below, log.Length, log.Slots);

    /// <summary>A table of slots from 0 to <paramref name="space"/> − 1, which is a power of two.</summary>
    public static SlotTable<T> Empty(int space) => new(new(space, 0, 0), null);

    public T this[int slot]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            // Asking first whether there is a table below spares most tables a branch that no processor could predict.
            var isHere = log.TryRead(slot, length, out var value);
            return below is null || isHere ? value : below.Own(slot);
        }
    }

    /// <summary>Says that the slot will soon be read or written, so that many fetches from memory can overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int slot) => (below ?? this).log.Prefetch(slot);

    /// <summary>The slots that were written, in rising order.</summary>
    public (int Slot, T Value)[] Sorted()
    {
        var all = new List<(int Slot, T Value)>(slots + (below?.slots ?? 0));
        Visit((slot, value) => all.Add((slot, value)));
        int[] order = [.. all.Select(entry => entry.Slot)];
        var sorted = all.ToArray();
        Array.Sort(order, sorted);
        return sorted;
    }

    /// <summary>A table of the changed values. Those that become the default are left out.</summary>
    public SlotTable<T> Map(Func<T, T> change)
    {
        var next = new SlotLog<T>(log.Space, slots + (below?.slots ?? 0), 0);
        Visit((slot, value) =>
        {
            if (change(value) is var changed && !changed.Equals(default))
            {
                next.Put(slot, changed);
            }
        });
        return new(next.Released(), null);
    }

    /// <summary>Begins the next table, in which at most so many slots will be written.</summary>
    public Draft Edit(int writes)
    {
        writes = Math.Min(writes, log.Space);
        if (log.HasRoom(length, slots, writes))
        {
            if (log.TryClaim(length))
            {
                return new(log, below);
            }

            if (below is null)
            {
                return new(new(log.Space, 0, writes), this);
            }
        }

        var staysBranch = below is not null && slots < LargestBranch;
        if ((below is null || staysBranch) && log.Continued(length, slots, writes) is { } continued)
        {
            return new(continued, below);
        }

        var fresh = new SlotLog<T>(log.Space, slots + (staysBranch ? 0 : below?.slots ?? 0), writes);
        if (!staysBranch)
        {
            below?.log.Visit(below.length, fresh.Put);
        }

        log.Visit(length, fresh.Put);
        return new(fresh, staysBranch ? below : null);
    }

    public bool Equals(SlotTable<T>? other) =>
        ReferenceEquals(this, other) || (other is not null && Sorted().AsSpan().SequenceEqual(other.Sorted()));

    public override bool Equals(object? obj) => Equals(obj as SlotTable<T>);

    public override int GetHashCode() => BitOperations.Log2((uint)log.Space);

    private T Own(int slot) => log.TryRead(slot, length, out var value) ? value : default;

    private void Visit(Action<int, T> visit)
    {
        log.Visit(length, visit);
        below?.log.Visit(below.length, (slot, value) =>
        {
            if (!log.TryRead(slot, length, out _))
            {
                visit(slot, value);
            }
        });
    }

    /// <summary>A table being written. It has its log to itself until <see cref="Finish"/>.</summary>
    public readonly ref struct Draft(SlotLog<T> log, SlotTable<T>? below)
    {
        private readonly int first = log.Length;

        public T this[int slot] => log.TryRead(slot, int.MaxValue, out var value) || below is null ? value : below[slot];

        /// <summary>The slot's value, to be changed.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ref T Open(int slot) => ref log.Open(slot, first, below);

        public SlotTable<T> Finish()
        {
            var table = new SlotTable<T>(log, below);
            log.Released();
            return table;
        }
    }
}
