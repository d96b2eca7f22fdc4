using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace PureBandit.Runner.Inputs.Rounds;

/// <summary>The texts that a file has had of late, by their bytes, so that one which comes again is neither checked nor decoded.</summary>
internal sealed class KnownTexts
{
    private const int Bits = 13,
        Longest = 4096;

    private readonly (Ends Ends, byte[] Bytes, string? Text)[] known = new (Ends, byte[], string?)[1 << Bits];

    /// <summary>The next text, or null if it is not plain. The line is known to be valid UTF-8.</summary>
    public string? Take(ref PlainJson json)
    {
        if (!json.TakeQuoted(out var bytes))
        {
            return null;
        }

        var ends = Ends.Of(bytes);
        ref var entry = ref known[ends.Hash >> (64 - Bits)];
        return entry.Text is not null && entry.Ends == ends && (bytes.Length <= Ends.Whole || bytes.SequenceEqual(entry.Bytes))
            ? entry.Text
            : Learn(ref entry, ends, bytes);
    }

    private static string? Learn(ref (Ends, byte[], string? Text) entry, Ends ends, ReadOnlySpan<byte> bytes) =>
        bytes.Length <= Longest && PlainJson.IsPlain(bytes)
            ? (entry = (ends, bytes.Length <= Ends.Whole ? [] : bytes.ToArray(), Encoding.UTF8.GetString(bytes))).Text
            : null;

    /// <summary>A text's first and last bytes. Up to <see cref="Whole"/> bytes, they are all of it.</summary>
    private readonly record struct Ends(ulong First, ulong Last, int Length)
    {
        public const int Whole = 2 * sizeof(ulong);

        public ulong Hash => (((First + (ulong)Length) * 0x9E3779B97F4A7C15) + Last) * 0xD1B54A32D192ED03;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Ends Of(ReadOnlySpan<byte> text) =>
            text.Length switch
            {
                >= sizeof(ulong) => new(MemoryMarshal.Read<ulong>(text), MemoryMarshal.Read<ulong>(text[^sizeof(ulong)..]), text.Length),
                >= sizeof(uint) => new(MemoryMarshal.Read<uint>(text), MemoryMarshal.Read<uint>(text[^sizeof(uint)..]), text.Length),
                > 0 => new(text[0] | ((ulong)text[text.Length / 2] << 8), text[^1], text.Length),
                _ => default,
            };
    }
}
