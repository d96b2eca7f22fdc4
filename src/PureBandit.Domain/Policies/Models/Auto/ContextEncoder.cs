using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>A context as the auto model sees it. <paramref name="Read"/> are the hashed terms that the others were made from.</summary>
internal sealed record EncodedContext(
    ValueList<Term> Given,
    ValueList<Term> Read,
    AutoTerm[] Terms,
    Coordinate[] Position,
    Landmarks.Closest Closest
);

/// <summary>Turns a context into terms: its side's, and then its neighbours.</summary>
internal sealed record ContextEncoder(AutoSide Side, Landmarks Landmarks)
{
    /// <summary>
    /// A context is often scored and then learned by one model. Two threads that fill this at once only do the work twice.
    /// </summary>
    private Derived<EncodedContext?> last;

    public static ContextEncoder Blank => new(AutoSide.Blank, Landmarks.None);

    public EncodedContext Encode(ValueList<Term> given, bool isWide)
    {
        if (last.Value is { } known && ReferenceEquals(known.Given, given) && isWide != ReferenceEquals(known.Read, given))
        {
            return known;
        }

        var read = isWide ? new(WideRows.Ranked(given.Span)) : given;
        using var room = new Scratch<AutoTerm>(
            stackalloc AutoTerm[Scratch.OnStack],
            AutoSide.MostMadeFrom(read.Count) + Landmarks.MostTerms
        );
        var position = new Position(stackalloc float[Position.Axes]);
        var own = Side.Encode(TermActions.ContextConstant, read.Span, room.Span, ref position);
        var coordinates = position.ToArray();
        var (neighbours, closest) = Landmarks.Encode(coordinates, room.Span[own..]);
        var encoded = new EncodedContext(given, read, room.Span[..(own + neighbours)].ToArray(), coordinates, closest);
        last = new(encoded);
        return encoded;
    }

    public (ContextEncoder Encoder, ulong Freed) Count(EncodedContext context, Draft? draft)
    {
        var (side, freed) = Side.Count(context.Read.Span, isFavoured: null, draft);
        return (new(side, Landmarks.After(context.Position, context.Closest, side.Rows)), freed);
    }

    public ContextEncoder Transfer(StateCodec codec) => new(Side.Transfer(codec), Landmarks.Transfer(codec));
}
