using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace PureBandit.Numerics.Simd;

/// <summary>Turns an 8 × 8 block on its side. It only moves numbers, so each processor may take its own route.</summary>
internal static unsafe class Transpose
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Block<T>(double* from, nint fromStride, double* to, nint toStride)
        where T : struct, ILanes<T>
    {
        if (typeof(T) == typeof(Lanes512) && Avx512F.IsSupported)
        {
            var block = WideBlock.Load(from, fromStride);
            block.Turn();
            block.Store(to, toStride);
        }
        else if (typeof(T) == typeof(Lanes256) && Avx.IsSupported)
        {
            const int Side = Quarter.Side;
            Quarter.LoadTurned(from, fromStride).Store(to, toStride);
            Quarter.LoadTurned(from + (Side * fromStride), fromStride).Store(to + Side, toStride);
            Quarter.LoadTurned(from + Side, fromStride).Store(to + (Side * toStride), toStride);
            Quarter.LoadTurned(from + (Side * fromStride) + Side, fromStride).Store(to + (Side * toStride) + Side, toStride);
        }
        else
        {
            ByElements(from, fromStride, to, toStride);
        }
    }

    private static void ByElements(double* from, nint fromStride, double* to, nint toStride)
    {
        for (var row = 0; row < Layout.Block; row++)
        {
            for (var column = 0; column < Layout.Block; column++)
            {
                to[(column * toStride) + row] = from[(row * fromStride) + column];
            }
        }
    }
}
