using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace PureBandit.Numerics.Simd;

/// <summary>
/// <see cref="FactorKernel"/>'s recurrence on one 8 × 8 block of W. It runs down the rows, so the block is turned to put the lanes across
/// its columns, and then turned back. Every route does the same arithmetic.
/// </summary>
internal static unsafe class BlockKernel
{
    /// <summary>The two blocks may be one. <paramref name="spare"/> has room for a third.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Update<T>(double* from, double* to, double* z, double* shrink, double* pull, double* s, double* spare)
        where T : struct, IRegister<T>
    {
        // A test of the type is settled before inlining, so the other routes take none of its budget.
        if (typeof(T) == typeof(Lanes512) && Avx512F.IsSupported)
        {
            InWideRegisters(from, to, z, shrink, pull, s);
        }
        else if (typeof(T) == typeof(Lanes256) && Avx.IsSupported)
        {
            for (nint column = 0; column < Layout.Block; column += Quarter.Side)
            {
                var sum = Vector256.Load(s + column);
                InQuarter(from + (column * Layout.Block), to + (column * Layout.Block), ref sum, z, shrink, pull, 0);
                InQuarter(from + (column * Layout.Block), to + (column * Layout.Block), ref sum, z, shrink, pull, Quarter.Side);
                sum.Store(s + column);
            }
        }
        else
        {
            Transpose.Block<T>(from, Layout.Block, spare, Layout.Block);
            InMemory<T>(spare, z, shrink, pull, s);
            Transpose.Block<T>(spare, Layout.Block, to, Layout.Block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void InQuarter(double* from, double* to, ref Vector256<double> sum, double* z, double* shrink, double* pull, nint first)
    {
        var quarter = Quarter.LoadTurned(from + first, Layout.Block);
        Step(ref quarter.R0, ref sum, z, shrink, pull, first);
        Step(ref quarter.R1, ref sum, z, shrink, pull, first + 1);
        Step(ref quarter.R2, ref sum, z, shrink, pull, first + 2);
        Step(ref quarter.R3, ref sum, z, shrink, pull, first + 3);
        quarter.StoreTurned(to + first, Layout.Block);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Step(ref Vector256<double> row, ref Vector256<double> sum, double* z, double* shrink, double* pull, nint i)
        {
            var w = row;
            row = Vector256.Create(shrink[i]) * Vector256.FusedMultiplyAdd(Vector256.Create(pull[i]), sum, w);
            sum = Vector256.FusedMultiplyAdd(Vector256.Create(z[i]), w, sum);
        }
    }

    /// <summary>The whole block fits eight registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void InWideRegisters(double* from, double* to, double* z, double* shrink, double* pull, double* s)
    {
        var sum = Vector512.Load(s);
        var block = WideBlock.Load(from, Layout.Block);
        block.Turn();
        Step(ref block.R0, ref sum, z, shrink, pull, 0);
        Step(ref block.R1, ref sum, z, shrink, pull, 1);
        Step(ref block.R2, ref sum, z, shrink, pull, 2);
        Step(ref block.R3, ref sum, z, shrink, pull, 3);
        Step(ref block.R4, ref sum, z, shrink, pull, 4);
        Step(ref block.R5, ref sum, z, shrink, pull, 5);
        Step(ref block.R6, ref sum, z, shrink, pull, 6);
        Step(ref block.R7, ref sum, z, shrink, pull, 7);
        block.Turn();
        block.Store(to, Layout.Block);
        sum.Store(s);

        // Given as numbers, these would be spread across the lanes by shuffles, which the turns need. From memory that is free.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Step(ref Vector512<double> row, ref Vector512<double> sum, double* z, double* shrink, double* pull, nint i)
        {
            var w = row;
            row = Vector512.Create(shrink[i]) * Vector512.FusedMultiplyAdd(Vector512.Create(pull[i]), sum, w);
            sum = Vector512.FusedMultiplyAdd(Vector512.Create(z[i]), w, sum);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void InMemory<T>(double* block, double* z, double* shrink, double* pull, double* s)
        where T : struct, IRegister<T>
    {
        for (var column = 0; column < Layout.Block; column += T.Count)
        {
            var sum = T.Load(s + column);
            for (nint row = 0; row < Layout.Block; row++)
            {
                var cell = block + (row * Layout.Block) + column;
                var w = T.Load(cell);
                T.Store(T.All(shrink[row]) * T.Fma(T.All(pull[row]), sum, w), cell);
                sum = T.Fma(T.All(z[row]), w, sum);
            }

            T.Store(sum, s + column);
        }
    }
}
