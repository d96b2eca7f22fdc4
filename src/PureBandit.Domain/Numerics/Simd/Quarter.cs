using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace PureBandit.Numerics.Simd;

/// <summary>A 4 × 4 quarter of a block, in four AVX registers.</summary>
internal unsafe struct Quarter
{
    public const int Side = 4;

    public Vector256<double> R0,
        R1,
        R2,
        R3;

    /// <summary>Loads it transposed. Joining halves as they are loaded spares the slow shuffles that cross a register's middle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Quarter LoadTurned(double* from, nint stride)
    {
        Vector256<double> evenLeft = Halves(from, from + (2 * stride)),
            oddLeft = Halves(from + stride, from + (3 * stride)),
            evenRight = Halves(from + 2, from + (2 * stride) + 2),
            oddRight = Halves(from + stride + 2, from + (3 * stride) + 2);
        return new()
        {
            R0 = Avx.UnpackLow(evenLeft, oddLeft),
            R1 = Avx.UnpackHigh(evenLeft, oddLeft),
            R2 = Avx.UnpackLow(evenRight, oddRight),
            R3 = Avx.UnpackHigh(evenRight, oddRight),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(double* to, nint stride)
    {
        R0.Store(to);
        R1.Store(to + stride);
        R2.Store(to + (2 * stride));
        R3.Store(to + (3 * stride));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void StoreTurned(double* to, nint stride)
    {
        Vector256<double> upperEven = Avx.UnpackLow(R0, R1),
            upperOdd = Avx.UnpackHigh(R0, R1),
            lowerEven = Avx.UnpackLow(R2, R3),
            lowerOdd = Avx.UnpackHigh(R2, R3);
        upperEven.WithUpper(lowerEven.GetLower()).Store(to);
        upperOdd.WithUpper(lowerOdd.GetLower()).Store(to + stride);
        Avx.Permute2x128(upperEven, lowerEven, 0x31).Store(to + (2 * stride));
        Avx.Permute2x128(upperOdd, lowerOdd, 0x31).Store(to + (3 * stride));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Halves(double* lower, double* upper) =>
        Vector128.Load(lower).ToVector256Unsafe().WithUpper(Vector128.Load(upper));
}
