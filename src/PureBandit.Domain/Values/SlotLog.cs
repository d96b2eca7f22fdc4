using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace PureBandit;

/// <summary>
/// The storage of <see cref="SlotTable{T}"/>: each slot's newest value, and a log of the values that the writes replaced.
/// Writes are numbered. One writer at a time changes the cells. Readers on any thread undo the writes from their own length on, and
/// take no lock: a write is logged before its cell is tagged with it, and tagged before the value changes.
/// </summary>
internal sealed class SlotLog<T>
    where T : struct, IEquatable<T>
{
    /// <summary>An old table skips back by blocks of 2¹² writes, so a slot that changes in every round stays quick to read.</summary>
    private const int BlockBits = 12;

    private const int Claimed = -1,
        Absent = -1,
        MostWrites = 1 << 20,
        LastStart = 1 << 30;

    /// <summary>Open addressing. The value lies beside its tag, so the newest table reads it with one fetch from memory.</summary>
    private readonly Cell[] cells;

    private readonly Write[] writes;

    /// <summary>The number of the first write in this log. Every table that can see the log has seen those before it.</summary>
    private readonly int start;

    /// <summary>The length of the one table that may write.</summary>
    private int tip = Claimed;

    /// <summary>A claimed log with room to keep so many slots, and to write so many more.</summary>
    public SlotLog(int space, int kept, int added)
        : this(space, new Cell[CellsFor(space, kept, added)], added, 1) { }

    private SlotLog(int space, Cell[] cells, int added, int start)
    {
        (Space, this.cells, this.start, Length) = (space, cells, start, start);

        // A longer log spreads the copy of the cells over more writes, and is more for an old table to hold on to.
        writes = GC.AllocateUninitializedArray<Write>(Math.Min(2 * cells.Length, MostWrites) + (3 * Math.Min(added, 1024)) + added);
    }

    public int Space { get; }

    public int Length { get; private set; }

    public int Slots { get; private set; }

    public bool HasRoom(int length, int slots, int added) => length - start + added <= writes.Length && HasCells(slots + added);

    public bool TryClaim(int length) => Interlocked.CompareExchange(ref tip, Claimed, length) == length;

    public SlotLog<T> Released()
    {
        Volatile.Write(ref tip, Length);
        return this;
    }

    /// <summary>The same cells with an empty log, if they are the newest table's and have room. That takes only a plain copy.</summary>
    public SlotLog<T>? Continued(int length, int slots, int added)
    {
        // The claim is never given back, so no cell can change under the copy.
        if (length > LastStart || !HasCells(slots + (2 * added)) || !TryClaim(length))
        {
            return null;
        }

        var copy = GC.AllocateUninitializedArray<Cell>(cells.Length);
        cells.CopyTo(copy, 0);
        return new(Space, copy, added, length) { Slots = slots };
    }

    /// <summary>Starts to fetch the slot's cell. The collector may move it meanwhile, which costs only speed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Prefetch(int slot)
    {
        if (Sse.IsSupported)
        {
            var cell = (byte*)Unsafe.AsPointer(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(cells), slot & (cells.Length - 1)));
            Sse.Prefetch0(cell);
            Sse.Prefetch0(cell + Unsafe.SizeOf<Cell>() + sizeof(int));
        }
    }

    /// <summary>Whether the slot was written before <paramref name="length"/>. If not, the value is the default.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRead(int slot, int length, out T value)
    {
        var (all, place) = (cells, slot);
        while (true)
        {
            var tag = Read(ref all[place & (all.Length - 1)], out value);

            // One test covers both usual cases: an empty cell, and this slot's with a write that the table has seen.
            if ((tag == 0) | ((ulong)(tag - Tag(slot, 0)) < (ulong)length))
            {
                return tag != 0;
            }

            if (SlotOf(tag) == slot)
            {
                ref readonly var first = ref FirstUnseen((int)tag, length);
                value = first.Replaced;
                return first.Older != Absent;
            }

            place++;
        }
    }

    /// <summary>The slot's value, to be changed. Unless it was written at or after <paramref name="first"/>, this logs a write.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Open(int slot, int first, SlotTable<T>? below)
    {
        ref var cell = ref Locate(slot);
        var older = cell.Tag == 0 ? Absent : (int)cell.Tag;
        if (older < first)
        {
            var isNear = older >= start && older >> BlockBits == Length >> BlockBits;
            writes[Length - start] = new(cell.Value, older, isNear ? writes[older - start].InEarlierBlock : older);
            Slots += older == Absent ? 1 : 0;
            Volatile.Write(ref cell.Tag, Tag(slot, Length++));
            Volatile.WriteBarrier();
            if (below is not null && older == Absent)
            {
                cell.Value = below[slot];
            }
        }

        return ref cell.Value;
    }

    /// <summary>Sets a slot of a log that no table can see yet, so there is nothing to undo.</summary>
    public void Put(int slot, T value)
    {
        ref var cell = ref Locate(slot);
        Slots += cell.Tag == 0 ? 1 : 0;
        (cell.Tag, cell.Value) = (Tag(slot, 0), value);
    }

    /// <summary>Each slot that a table of this length sees.</summary>
    public void Visit(int length, Action<int, T> visit)
    {
        for (var place = 0; place < cells.Length; place++)
        {
            if (Volatile.Read(ref cells[place].Tag) is not 0 and var tag && TryRead(SlotOf(tag), length, out var value))
            {
                visit(SlotOf(tag), value);
            }
        }
    }

    private static int CellsFor(int space, int kept, int added) =>
        (int)Math.Min(space, BitOperations.RoundUpToPowerOf2((uint)((2 * (kept + added + Math.Min(added, 1024))) + 2)));

    private static long Tag(int slot, int write) => ((long)(slot + 1) << 32) | (uint)write;

    private static int SlotOf(long tag) => (int)(tag >> 32) - 1;

    /// <summary>The value is read first. If the tag then names no unseen write, none has touched the value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Read(ref Cell cell, out T value)
    {
        value = cell.Value;
        Volatile.ReadBarrier();
        return Volatile.Read(ref cell.Tag);
    }

    /// <summary>With a cell for each slot, they cannot fill.</summary>
    private bool HasCells(int slots) => cells.Length == Space || slots <= cells.Length / 8 * 5;

    /// <summary>The slot's cell, or the empty one that it would take. Only the writer may ask.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Cell Locate(int slot)
    {
        var (all, place) = (cells, slot & (cells.Length - 1));
        while (all[place].Tag != 0 && SlotOf(all[place].Tag) != slot)
        {
            place = (place + 1) & (all.Length - 1);
        }

        return ref all[place];
    }

    /// <summary>Of a slot's writes up to this one, the earliest that a table of this length has not seen.</summary>
    private ref readonly Write FirstUnseen(int number, int length)
    {
        ref readonly var write = ref writes[number - start];
        while (write.Older >= length)
        {
            write = ref writes[(write.InEarlierBlock >= length ? write.InEarlierBlock : write.Older) - start];
        }

        return ref write;
    }

    /// <summary>The tag is 0, or holds the slot plus one in its high half and the number of its last write in the low half.</summary>
    private struct Cell
    {
        public long Tag;
        public T Value;
    }

    /// <summary>The value that a write replaced, and the numbers of two earlier writes to its slot.</summary>
    private readonly record struct Write(T Replaced, int Older, int InEarlierBlock);
}
