using System.Runtime.Intrinsics;
using PureBandit.Numerics;
using PureBandit.Policies;

namespace PureBandit.Features;

/// <summary>
/// Keys are random, so a sort by comparison takes a branch that the processor guesses wrong half the time. For as few terms as most
/// contexts have, it is several times quicker to count the keys below each.
/// </summary>
internal static class TermSort
{
    private const int MostCounted = 128,
        Lanes = 8;

    public static Term[] ByKey(ReadOnlySpan<Term> terms)
    {
        using var room = new Scratch<long>(stackalloc long[Scratch.OnStack], terms.Length + Lanes);
        var (sorted, count) = (new Term[terms.Length], terms.Length);
        var keys = room.Span;
        for (var i = 0; i < count; i++)
        {
            // Not every processor can compare without a sign.
            keys[i] = (long)terms[i].Key ^ long.MinValue;
        }

        if (count > MostCounted)
        {
            terms.CopyTo(sorted);
            keys[..count].Sort(sorted.AsSpan());
            return sorted;
        }

        Span<long> ranks = stackalloc long[MostCounted];
        for (var first = 0; first < count; first += Lanes)
        {
            var (low, high) = (Vector256.Create<long>(keys[first..]), Vector256.Create<long>(keys[(first + (Lanes / 2))..]));
            var (belowLow, belowHigh) = (Vector256<long>.Zero, Vector256<long>.Zero);
            foreach (var key in keys[..count])
            {
                belowLow -= Vector256.LessThan(Vector256.Create(key), low);
                belowHigh -= Vector256.LessThan(Vector256.Create(key), high);
            }

            belowLow.CopyTo(ranks[first..]);
            belowHigh.CopyTo(ranks[(first + (Lanes / 2))..]);
        }

        Span<byte> repeats = stackalloc byte[MostCounted];
        repeats.Clear();
        for (var i = 0; i < count; i++)
        {
            sorted[ranks[i] + repeats[(int)ranks[i]]++] = terms[i];
        }

        return sorted;
    }
}
