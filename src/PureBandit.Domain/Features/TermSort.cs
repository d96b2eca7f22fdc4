using System.Numerics;
using PureBandit.Numerics;
using PureBandit.Policies;

namespace PureBandit.Features;

/// <summary>
/// Keys are random, so a sort by comparison takes a branch that the processor guesses wrong half the time. For as few terms as most
/// contexts have, it is several times quicker to count the keys below each. An action's handful are simply inserted.
/// </summary>
internal static class TermSort
{
    private const int MostInserted = 6,
        MostCounted = 128;

    public static void ByKey(Span<Term> terms)
    {
        if (terms.Length > MostInserted)
        {
            ByCounting(terms);
            return;
        }

        for (var i = 1; i < terms.Length; i++)
        {
            for (var place = i; place > 0 && terms[place - 1].Key > terms[place].Key; place--)
            {
                (terms[place - 1], terms[place]) = (terms[place], terms[place - 1]);
            }
        }
    }

    private static void ByCounting(Span<Term> terms)
    {
        var lanes = Vector<ulong>.Count;
        using var room = new Scratch<ulong>(stackalloc ulong[Scratch.OnStack], terms.Length + lanes);
        var keys = room.Span;
        for (var i = 0; i < terms.Length; i++)
        {
            keys[i] = terms[i].Key;
        }

        if (terms.Length > MostCounted)
        {
            keys[..terms.Length].Sort(terms);
            return;
        }

        Vector<ulong>.AllBitsSet.CopyTo(keys[terms.Length..]);
        Span<byte> places = stackalloc byte[MostCounted],
            repeats = stackalloc byte[MostCounted];
        repeats.Clear();
        for (var i = 0; i < terms.Length; i++)
        {
            var (key, below) = (new Vector<ulong>(keys[i]), Vector<ulong>.Zero);
            for (var first = 0; first < terms.Length; first += lanes)
            {
                below -= Vector.LessThan(new(keys[first..]), key);
            }

            var rank = (int)Vector.Sum(below);
            places[i] = (byte)(rank + repeats[rank]++);
        }

        for (var i = 0; i < terms.Length; i++)
        {
            for (int place = places[i]; place != i; place = places[i])
            {
                (terms[i], terms[place], places[i], places[place]) = (terms[place], terms[i], places[place], (byte)place);
            }
        }
    }
}
