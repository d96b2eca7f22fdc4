using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>A term as the auto model sees it.</summary>
/// <param name="Key">Its odd hash.</param>
/// <param name="Value">Its scaled value.</param>
/// <param name="Field">The field whose priors it uses.</param>
/// <param name="IsAdded">Whether it is a knot or a neighbour, which count only while they help.</param>
/// <param name="Source">The place of the hashed term that it was made from, or −1.</param>
/// <param name="Reach">For an action's term, how many of the context's terms it is crossed with, from the first.</param>
[StructLayout(LayoutKind.Auto)]
internal readonly record struct AutoTerm(
    ulong Key,
    double Value,
    byte Field,
    bool IsAdded = false,
    short Source = -1,
    short Reach = short.MaxValue
) : IOfField
{
    int IOfField.Field => Field;

    public static ulong Derive(ulong key, long salt) => new Digest(key).Add(salt).Add(0L).Value | 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<AutoTerm> Within(ReadOnlySpan<AutoTerm> context) => context[..Math.Min(Reach, context.Length)];

    public AutoTerm Transfer(StateCodec codec) =>
        new(
            (ulong)codec.Pass((long)Key),
            codec.Pass(Value),
            (byte)codec.PassIndex(Field, Fields.Most),
            codec.Pass(IsAdded ? 1L : 0L) != 0,
            (short)codec.Pass(Source),
            (short)codec.PassIndex(Reach, short.MaxValue + 1)
        );
}
