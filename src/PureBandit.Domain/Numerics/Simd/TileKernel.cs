using System.Runtime.CompilerServices;

namespace PureBandit.Numerics.Simd;

/// <summary>Fills and measures one tile. The lanes run across its vectors, and each sums in feature order.</summary>
internal static unsafe class TileKernel
{
    /// <summary>Lays vectors, given one after another, into a tile. The padding repeats the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack<T>(double* rows, int count, int dimension, double* tile)
        where T : struct, ILanes<T>
    {
        nint width = Layout.Padded(count),
            done = 0;
        if (count >= Layout.Block && dimension >= Layout.Block)
        {
            // A ragged edge is covered by a last block that overlaps the one before.
            for (; done < count; done += Layout.Block)
            {
                for (var feature = 0; feature < dimension; feature += Layout.Block)
                {
                    nint row = Math.Min(done, count - Layout.Block),
                        column = Math.Min(feature, dimension - Layout.Block);
                    Transpose.Block<T>(rows + (row * dimension) + column, dimension, tile + (column * width) + row, width);
                }
            }

            done = count;
        }

        for (; done < width; done++)
        {
            double* from = rows + (Math.Min(done, count - 1) * dimension),
                to = tile + done;
            for (var end = from + dimension; from < end; from++, to += width)
            {
                *to = *from;
            }
        }
    }

    /// <summary>xᵀv for each vector, or xᵀx where v is null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Dot<T>(double* tile, nint width, int dimension, double* v, double* results)
        where T : struct, IRegister<T>
    {
        // A sum waits on its own last step, so several are kept in flight.
        for (nint done = 0; done < width;)
        {
            done +=
                width - done >= 4 * T.Count ? Sum<Pair<Pair<T>>>(tile + done, width, dimension, v, results + done)
                : width - done >= 2 * T.Count ? Sum<Pair<T>>(tile + done, width, dimension, v, results + done)
                : Sum<T>(tile + done, width, dimension, v, results + done);
        }
    }

    /// <summary>Each product is rounded before it is added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddMultiples<T>(double* lanes, nint width, ReadOnlySpan<(int, double)> terms, double* tile, int dimension)
        where T : struct, IRegister<T>
    {
        foreach (var (feature, factor) in terms)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)feature, (uint)dimension);
            var sums = tile + (feature * width);
            var scale = T.All(factor);
            for (nint first = 0; first < width; first += T.Count)
            {
                T.Store(T.Load(sums + first) + (scale * T.Load(lanes + first)), sums + first);
            }
        }
    }

    /// <summary>‖z‖ and xᵀθ for 8 arms, from their padded z and θ, given one after another. The lanes run across the arms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void FinishArms<T>(double* zs, double* thetas, double* x, int dimension, double* means, double* omegas, double* work)
        where T : struct, IRegister<T>
    {
        nint stride = Layout.Padded(dimension);
        double* z = work,
            theta = z + (Layout.Block * stride);
        for (nint feature = 0; feature < stride; feature += Layout.Block)
        {
            Transpose.Block<T>(zs + feature, stride, z + (feature * Layout.Block), Layout.Block);
            Transpose.Block<T>(thetas + feature, stride, theta + (feature * Layout.Block), Layout.Block);
        }

        for (var arm = 0; arm < Layout.Block; arm += T.Count)
        {
            T mean = T.All(0),
                squares = T.All(0);
            for (nint j = 0; j < dimension; j++)
            {
                var lanes = T.Load(z + (j * Layout.Block) + arm);
                squares = T.Fma(lanes, lanes, squares);
                mean = T.Fma(T.All(x[j]), T.Load(theta + (j * Layout.Block) + arm), mean);
            }

            T.Store(mean, means + arm);
            T.Store(T.Sqrt(squares), omegas + arm);
        }
    }

    /// <summary>The largest xᵀx, or NaN if any is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double LargestSquare<T>(double* tile, nint width, int dimension)
        where T : struct, IRegister<T>
    {
        var (largest, numbers) = (T.All(0), ulong.MaxValue);
        var all = stackalloc double[Layout.Tile];
        Dot<T>(tile, width, dimension, null, all);
        for (var first = 0; first < width; first += T.Count)
        {
            var squares = T.Load(all + first);
            largest = T.Max(largest, squares);
            numbers &= T.AtLeast(squares, T.All(0));
        }

        return numbers == (1UL << T.Count) - 1 ? T.MaxOfLanes(largest) : double.NaN;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Normalise<T>(double* tile, nint width, int dimension)
        where T : struct, IRegister<T>
    {
        var squares = stackalloc double[Layout.Tile];
        Dot<T>(tile, width, dimension, null, squares);
        for (var first = 0; first < width; first += T.Count)
        {
            var scale = T.All(1) / T.Sqrt(T.Load(squares + first));
            for (double* feature = tile + first, end = feature + (dimension * width); feature < end; feature += width)
            {
                T.Store(T.Load(feature) * scale, feature);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Sum<T>(double* feature, nint width, int dimension, double* v, double* results)
        where T : struct, ILanes<T>
    {
        var sum = T.All(0);
        for (nint j = 0; j < dimension; j++, feature += width)
        {
            var x = T.Load(feature);
            if (v == null)
            {
                T.AddProduct(ref sum, x, x);
            }
            else
            {
                T.AddProduct(ref sum, T.All(v[j]), x);
            }
        }

        T.Store(sum, results);
        return T.Count;
    }
}
