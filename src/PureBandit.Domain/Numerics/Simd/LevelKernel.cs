using System.Runtime.CompilerServices;

namespace PureBandit.Numerics.Simd;

/// <summary>Multiplies each ω by √max(1, ln(rows·ω²/(1 + ω²))).</summary>
internal static unsafe class LevelKernel
{
    /// <summary>The count is at least a vector's. The last vector overlaps the one before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run<T>(double* omegas, int count, double rows)
        where T : struct, IRegister<T>
    {
        var last = Widened(T.Load(omegas + count - T.Count), rows);
        for (var i = 0; i < count - T.Count; i += T.Count)
        {
            T.Store(Widened(T.Load(omegas + i), rows), omegas + i);
        }

        T.Store(last, omegas + count - T.Count);
    }

    /// <summary>The series gives exactly 1 at e, so a lane that is raised to e keeps its ω.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Widened<T>(T omega, double rows)
        where T : struct, IRegister<T>
    {
        var level = T.All(rows) * omega * omega / (T.All(1) + (omega * omega));
        return T.AtLeast(level, T.All(Math.E)) == 0 ? omega : omega * T.Sqrt(Series.Log(T.Max(level, T.All(Math.E))));
    }
}
