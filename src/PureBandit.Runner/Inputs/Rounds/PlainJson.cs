using System.Buffers.Text;
using System.Runtime.CompilerServices;

namespace PureBandit.Runner.Inputs.Rounds;

/// <summary>
/// Steps through the part of JSON that programs mostly write: no escapes, and no white space but spaces. It takes nothing that is not
/// valid, and gives no reasons: what it does not take is left to the full parser. That is several times quicker than a general tokeniser.
/// </summary>
internal ref struct PlainJson(ReadOnlySpan<byte> text)
{
    /// <summary>A whole number of so many digits is exact in a double, as are these powers, so their quotient is rounded once.</summary>
    private const int ExactDigits = 15;

    private readonly ReadOnlySpan<byte> text = text;

    public int Position { get; set; }

    public readonly ReadOnlySpan<byte> Rest => text[Position..];

    private static ReadOnlySpan<double> Powers => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>The next byte that is not a space, or 0 at the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte Peek()
    {
        while (At(Position) == ' ')
        {
            Position++;
        }

        return At(Position);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Take(char mark)
    {
        var isNext = Peek() == mark;
        Position += isNext ? 1 : 0;
        return isNext;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Take(ReadOnlySpan<byte> literal)
    {
        var isNext = Peek() != 0 && Rest.StartsWith(literal);
        Position += isNext ? literal.Length : 0;
        return isNext;
    }

    /// <summary>The bytes between this quote and the next. They are the text only if <see cref="IsPlain"/> says so.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TakeQuoted(out ReadOnlySpan<byte> bytes)
    {
        var length = Take('"') ? Rest.IndexOf((byte)'"') : -1;
        bytes = length < 0 ? default : Rest[..length];
        Position += length + 1;
        return length >= 0;
    }

    public static bool IsPlain(ReadOnlySpan<byte> quoted) => !quoted.ContainsAnyInRange((byte)0, (byte)31) && !quoted.Contains((byte)'\\');

    /// <summary>A number within the limit on magnitudes.</summary>
    public bool TakeNumber(out double number)
    {
        var isNegative = Peek() == '-';
        var (first, digits) = (Position + (isNegative ? 1 : 0), 0UL);
        var point = Digits(first, ref digits);
        var end = At(point) == '.' ? Digits(point + 1, ref digits) : point;
        var decimals = Math.Max(0, end - point - 1);
        number = 0;
        if (point == first || (At(first) == '0' && point > first + 1) || end == point + 1)
        {
            return false;
        }

        if (point - first + decimals <= ExactDigits && (At(end) | 0x20) != 'e')
        {
            var size = decimals == 0 ? (long)digits : (long)digits / Powers[decimals];
            (number, Position) = (isNegative ? -size : size, end);
            return true;
        }

        var isNumber = Utf8Parser.TryParse(Rest, out number, out var length);
        Position += length;
        return isNumber && Math.Abs(number) <= Limits.Magnitude;
    }

    /// <summary>The rest of a list of one or more numbers, after its bracket.</summary>
    public bool TakeNumbers(out double[] numbers)
    {
        numbers = Rest.IndexOf((byte)']') is > 0 and var end && Rest[..end].Count((byte)',') is var commas && commas < Limits.Features
            ? new double[commas + 1]
            : [];
        for (var i = 0; i < numbers.Length; i++)
        {
            if (!TakeNumber(out numbers[i]) || !Take(i + 1 < numbers.Length ? ',' : ']'))
            {
                return false;
            }
        }

        return numbers.Length > 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly byte At(int place) => (uint)place < (uint)text.Length ? text[place] : (byte)0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int Digits(int place, ref ulong digits)
    {
        for (; (uint)(At(place) - '0') <= 9; place++)
        {
            digits = (10 * digits) + At(place) - '0';
        }

        return place;
    }
}
