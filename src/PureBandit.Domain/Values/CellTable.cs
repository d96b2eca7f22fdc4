using System.Numerics;
using System.Runtime.CompilerServices;

namespace PureBandit;

/// <summary>
/// An immutable map from well-spread cells to values, whose update costs what it writes. An absent cell holds the default.
/// Tables that follow one another share a <see cref="CellLog{T}"/>, and each sees only its own length of it.
/// The newest table writes in place. An older one rewinds the log, so a what-if that is thrown away costs about twice its own writes.
/// Where two lines both go on, one becomes a branch: a small log over the table that it grew from.
/// When a log is full, the next table moves to a copy without it, so what an old table holds on to is in proportion to its content.
/// </summary>
internal sealed class CellTable<T> : IEquatable<CellTable<T>>
    where T : struct, IEquatable<T>
{
    /// <summary>Past so many cells, a branch gets a whole log of its own.</summary>
    private const int LargestBranch = 4096;

    private readonly CellLog<T> log;
    private readonly CellMark mark;

    /// <summary>The table that a branch grew from. It has none below it.</summary>
    private readonly CellTable<T>? below;

    /// <summary>The batch whose edit made this table, and the number of that batch's first write.</summary>
    private readonly object? batch;

    private readonly int batchStart;

    /// <summary>An equal table from which the last edit of this one began, so that a rewind or a copy is paid for once.</summary>
    private volatile CellTable<T>? twin;

    /// <summary>Whether a branch over this table has had to copy it. The line that it left may have been the one that goes on.</summary>
    private volatile bool wasOutgrown;

    private CellTable(CellLog<T> log, CellTable<T>? below, object? batch = null, int batchStart = 0) =>
        (this.log, this.below, mark, this.batch, this.batchStart) = (log, below, log.Now, batch, batchStart);

    /// <summary>A table of cells from 0 to <paramref name="space"/> − 1, which is a power of two.</summary>
    public static CellTable<T> Empty(int space) => new(new(space, 0, 0), null);

    /// <summary>Whether it is so small that <see cref="Prefetch"/> gains nothing.</summary>
    public bool FitsCache => (below ?? this).log.FitsCache;

    private int MostHeld => mark.Held + (below?.mark.Held ?? 0);

    public T this[int cell]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            // Asking first whether there is a table below spares most tables a branch that no processor could predict.
            var isHere = log.TryRead(cell, mark.Length, out var value);
            return below is null || isHere ? value : below.Own(cell);
        }
    }

    /// <summary>Says that the cell will soon be read or written, so that many fetches from memory can overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int cell) => (below ?? this).log.Prefetch(cell);

    /// <summary>The cells that were written, in rising order.</summary>
    public (int Cell, T Value)[] Sorted()
    {
        var cells = new List<int>(MostHeld);
        Visit((cell, _) => cells.Add(cell));
        cells.Sort();
        var sorted = new (int, T)[cells.Count];
        for (var i = 0; i < sorted.Length; i++)
        {
            sorted[i] = (cells[i], this[cells[i]]);
        }

        return sorted;
    }

    /// <summary>A table of the changed values. Those that become the default are left out.</summary>
    public CellTable<T> Map(Func<T, T> change)
    {
        var next = new CellLog<T>(log.Space, MostHeld, 0);
        Visit((cell, value) =>
        {
            if (change(value) is var changed && !changed.Equals(default))
            {
                next.Put(cell, changed);
            }
        });
        return new(next.Released(), null);
    }

    /// <summary>
    /// Begins the next table, in which at most so many cells will be written. The edits of one <paramref name="batch"/> log each cell
    /// once between them, so of the tables that they make only the last may be kept.
    /// </summary>
    public Editor Edit(int writes, object? batch = null)
    {
        writes = Math.Min(writes, log.Space);
        var from = twin ?? this;
        if (!from.log.HasRoom(from.mark, writes) || !from.log.TryClaim(from.mark.Length))
        {
            twin = from = from.Writable(writes);
        }

        return new(from.log, from.below, batch, batch is not null && batch == from.batch ? from.batchStart : from.log.Now.Length);
    }

    public bool Equals(CellTable<T>? other) =>
        ReferenceEquals(this, other) || (other is not null && Sorted().AsSpan().SequenceEqual(other.Sorted()));

    public override bool Equals(object? obj) => Equals(obj as CellTable<T>);

    public override int GetHashCode() => BitOperations.Log2((uint)log.Space);

    private T Own(int cell) => log.TryRead(cell, mark.Length, out var value) ? value : default;

    /// <summary>An equal table at the end of a log that is claimed and has room, by the cheapest way that is open.</summary>
    private CellTable<T> Writable(int writes)
    {
        if (below is not null && below.wasOutgrown)
        {
            below.wasOutgrown = false;
            return Copied(writes, null);
        }

        if (log.TryRewind(mark, writes))
        {
            return new(log, below);
        }

        if (below is null && log.HasRoom(mark, writes))
        {
            return new(new(log.Space, 0, writes), this);
        }

        if (below is not null && mark.Held >= LargestBranch)
        {
            below.wasOutgrown = true;
            return Copied(writes, null);
        }

        return log.Continued(mark, writes) is { } continued ? new(continued, below) : Copied(writes, below);
    }

    private CellTable<T> Copied(int writes, CellTable<T>? over)
    {
        var fresh = new CellLog<T>(log.Space, over is null ? MostHeld : mark.Held, writes);
        if (over is null)
        {
            below?.log.Visit(below.mark.Length, fresh.Put);
        }

        log.Visit(mark.Length, fresh.Put);
        return new(fresh, over);
    }

    private void Visit(Action<int, T> visit)
    {
        log.Visit(mark.Length, visit);
        below?.log.Visit(below.mark.Length, (cell, value) =>
        {
            if (!log.TryRead(cell, mark.Length, out _))
            {
                visit(cell, value);
            }
        });
    }

    /// <summary>A table being written. It has its log to itself until <see cref="Finish"/>.</summary>
    public readonly ref struct Editor(CellLog<T> log, CellTable<T>? below, object? batch, int first)
    {
        public T this[int cell] => log.TryRead(cell, int.MaxValue, out var value) || below is null ? value : below[cell];

        /// <summary>The cell's value, to be changed.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ref T Open(int cell) => ref log.Open(cell, first, below);

        public CellTable<T> Finish()
        {
            var table = new CellTable<T>(log, below, batch, first);
            log.Released();
            return table;
        }
    }
}
