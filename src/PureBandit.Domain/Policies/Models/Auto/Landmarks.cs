using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace PureBandit.Policies;

/// <summary>
/// Earlier contexts, of which the nearest become terms of the present one. That learns what depends on several fields together.
/// They follow the population: where one is the nearest far more often than its share, the least used one moves in beside it.
/// </summary>
/// <param name="Columns">For each axis that is in use, every landmark's coordinate, so that a vector's lanes run across landmarks.</param>
/// <param name="Rows">The row at which each was placed, which gives it weights of its own.</param>
/// <param name="Wins">How often each has been the nearest of late.</param>
internal sealed record Landmarks(FieldGrid<float> Columns, ValueList<long> Rows, ValueList<byte> Wins)
{
    public const int MostTerms = 2 * Nearest;

    private const int Most = 512,
        Nearest = 6,
        Padding = Shortlist.Stride,
        FirstRow = 16,
        Crowded = 48;

    private const float SamePlace = 0.01f;

    /// <summary>The length of each set of neighbours. Their prior starts at half the usual.</summary>
    private const double Size = 0.7;

    public static Landmarks None { get; } = new(FieldGrid<float>.Empty, ValueList<long>.Empty, ValueList<byte>.Empty);

    /// <summary>
    /// Writes terms for the nearest of the first quarter, which is a coarser map, and for the nearest of all. Each weighs by how much
    /// nearer it is than the first that is left out.
    /// </summary>
    public (int Terms, Closest Closest) Encode(ReadOnlySpan<Coordinate> position, Span<AutoTerm> made)
    {
        if (position.Length < 2 || Rows.Count == 0)
        {
            return (0, new(-1, position.Length >= 2));
        }

        Span<float> squares = stackalloc float[Padded(Rows.Count)];
        Measure(position, squares);
        var (near, terms) = (Shortlist.Empty, 0);
        for (int level = 0, from = 0, end = Most / 4; from < Rows.Count; level++, from = end, end *= 4)
        {
            near = near.With(squares[..Math.Min(end, squares.Length)], from);
            terms += Weigh(near, level, made[terms..]);
        }

        return (terms, new(near.Indices[0], near.Squares[0] > SamePlace));
    }

    public Landmarks After(ReadOnlySpan<Coordinate> position, Closest closest, long row)
    {
        if (Rows.Count < Most)
        {
            return closest.IsApart && row > FirstRow ? Placed(Rows.Count, position, row, Wins.With(Rows.Count, 0)) : this;
        }

        if (closest.Index < 0)
        {
            return this;
        }

        var wins = Wins.Span.ToArray();
        for (var i = 0; i < wins.Length && row % (8 * Most) == 0; i++)
        {
            wins[i] /= 2;
        }

        ref var won = ref wins[closest.Index];
        won = (byte)Math.Min(won + 1, byte.MaxValue);
        if (closest.IsApart && won >= Crowded && wins.Min() is var fewest && 8 * fewest < won)
        {
            var idle = wins.AsSpan().IndexOf(fewest);
            wins[idle] = won /= 2;
            return Placed(idle, position, row, new(wins));
        }

        return new(Columns, Rows, new(wins));
    }

    public Landmarks Transfer(StateCodec codec)
    {
        var passed = new Landmarks(
            Columns.Transfer(codec, value => (float)codec.Pass(value)),
            codec.PassList(Rows, 0, codec.Pass),
            codec.PassList(Wins, default, wins => (byte)codec.Pass(wins))
        );
        Unwind.Unless(
            passed.Rows.Count <= Most && passed.Wins.Count == passed.Rows.Count,
            ErrorCode.Damaged,
            $"The landmarks are not valid."
        );
        return passed;
    }

    private static int Padded(int count) => (count + Padding - 1) / Padding * Padding;

    private void Measure(ReadOnlySpan<Coordinate> position, Span<float> squares)
    {
        squares[..Rows.Count].Clear();
        squares[Rows.Count..].Fill(float.PositiveInfinity);
        var sums = MemoryMarshal.Cast<float, Vector512<float>>(squares);
        foreach (var (axis, value, mostSquare) in position)
        {
            var column = MemoryMarshal.Cast<float, Vector512<float>>(Columns.Row(axis));
            var (own, most, i) = (Vector512.Create(value), Vector512.Create(mostSquare), 0);
            for (; i < column.Length && i < sums.Length; i++)
            {
                var gap = column[i] - own;
                sums[i] += Vector512.MinNative(gap * gap, most);
            }

            for (; i < sums.Length; i++)
            {
                sums[i] += Vector512.MinNative(own * own, most);
            }
        }
    }

    private int Weigh(in Shortlist near, int level, Span<AutoTerm> made)
    {
        Span<double> leads = stackalloc double[Nearest];
        var leftOut = near.Squares[Math.Min(Nearest, Rows.Count - 1)];
        var (edge, squares, count) = (Math.Sqrt(leftOut), 0.0, 0);
        for (; near.Squares[count] < leftOut; count++)
        {
            leads[count] = edge - Math.Sqrt(near.Squares[count]);
            squares += leads[count] * leads[count];
        }

        var size = Size / Math.Sqrt(squares);
        for (var i = 0; i < count; i++)
        {
            var key = AutoTerm.Derive((ulong)Rows[near.Indices[i]], (level + 1L) << 56);
            made[i] = new(key, leads[i] * size, (byte)(Fields.Neighbours + level), true);
        }

        return count;
    }

    private Landmarks Placed(int index, ReadOnlySpan<Coordinate> position, long row, ValueList<byte> wins)
    {
        var columns = Columns.CopyRows(position[^1].Axis + 1);
        var next = 0;
        for (var axis = 0; axis < columns.Length; axis++)
        {
            var value = next < position.Length && position[next].Axis == axis ? position[next++].Value : 0;
            if (value != (index < columns[axis]?.Count ? columns[axis]![index] : 0))
            {
                var column = Columns.CopyRow(axis, Padded(index + 1), 0);
                column[index] = value;
                columns[axis] = new(column);
            }
        }

        return new(new(new(columns)), Rows.With(index, row), wins);
    }

    /// <summary>The nearest landmark, or −1, and whether the context is far enough from it to be one itself.</summary>
    internal readonly record struct Closest(int Index, bool IsApart);
}
