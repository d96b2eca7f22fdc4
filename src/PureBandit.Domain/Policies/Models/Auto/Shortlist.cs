using System.Numerics;
using System.Runtime.Intrinsics;

namespace PureBandit.Policies;

/// <summary>
/// The eight least squared distances so far, in rising order, and whose they are. Of two that are equal, the earlier stays ahead.
/// They lie in a vector's lanes, so that an insertion takes no branch for the processor to guess.
/// </summary>
internal readonly record struct Shortlist(Vector256<float> Squares, Vector256<int> Indices)
{
    /// <summary>So many are compared with the last of the list at once.</summary>
    public const int Stride = 16;

    public static Shortlist Empty => new(Vector256.Create(float.PositiveInfinity), Vector256.Create(-1));

    /// <summary>After the squares from a place on. That place and their number are multiples of <see cref="Stride"/>.</summary>
    public Shortlist With(ReadOnlySpan<float> all, int from)
    {
        var (squares, indices) = this;
        for (var first = from; first < all.Length; first += Stride)
        {
            var last = Vector256.Shuffle(squares, Vector256.Create(7));
            var nearer =
                Vector256.LessThan(Vector256.Create(all[first..]), last).ExtractMostSignificantBits()
                | (Vector256.LessThan(Vector256.Create(all[(first + 8)..]), last).ExtractMostSignificantBits() << 8);
            for (; nearer != 0; nearer &= nearer - 1)
            {
                var index = first + BitOperations.TrailingZeroCount(nearer);
                var square = Vector256.Create(all[index]);
                var ahead = Vector256.Shuffle(squares, Vector256.Create(0, 0, 1, 2, 3, 4, 5, 6)).WithElement(0, float.NegativeInfinity);
                var (moves, passesOn) = (Vector256.LessThan(square, squares), Vector256.LessThan(square, ahead));
                var taken = Vector256.ConditionalSelect(
                    passesOn.AsInt32(),
                    Vector256.Shuffle(indices, Vector256.Create(0, 0, 1, 2, 3, 4, 5, 6)),
                    Vector256.Create(index)
                );
                indices = Vector256.ConditionalSelect(moves.AsInt32(), taken, indices);
                squares = Vector256.MinNative(squares, Vector256.MaxNative(square, ahead));
            }
        }

        return new(squares, indices);
    }
}
