using System.Runtime.CompilerServices;

namespace PureBandit.Numerics.Simd;

/// <summary>A model against one vector. The lanes run across the rows of W, and each sums as <see cref="ScoreKernel"/> does.</summary>
internal static unsafe class FactorKernel
{
    /// <summary>A coefficient past this could overflow a mean, or the square of one.</summary>
    private const double LargestCoefficient = 1e90;

    public static int WorkLength(int dimension) => (5 * Layout.Padded(dimension)) + (Layout.Block * (Layout.Block + 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Project<T>(double* model, PinnedPiece piece, double* x, double baseline, double* z, double* theta)
        where T : struct, ILanes<T>
    {
        var padded = Layout.Padded(piece.Dimension);
        Multiply<T>(piece, x, z);
        if (piece.IsLast)
        {
            // Reading the models is what takes the time, so the second θ is not touched when it counts for nothing.
            AddScaled<T>(model + Layout.Head, -baseline, model + Layout.Head + (baseline == 0 ? 0 : padded), theta, padded);
        }
    }

    /// <summary>A copy of <see cref="Update"/> that is compiled knowing that there is one piece.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static bool UpdateWhole<T>(
        double* model,
        int dimension,
        double* x,
        double reward,
        double unit,
        double weight,
        double* next,
        double* work
    )
        where T : struct, IRegister<T>
    {
        var start = Layout.FactorStart(dimension);
        return Update<T>(model, new(model + start, dimension), x, (reward, unit, weight), next, next + start, work);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static bool UpdatePiece<T>(
        double* model,
        PinnedPiece piece,
        double* x,
        (double Reward, double Unit, double Weight) taught,
        double* next,
        double* updated,
        double* work
    )
        where T : struct, IRegister<T> => Update<T>(model, piece, x, taught, next, updated, work);

    /// <summary>
    /// The model after Λ gains weight·xxᵀ. With z = Wx, q = 1/weight and s = 0, row by row: q' = q + zᵢ², W'ᵢ = √(q/q')·(Wᵢ − (zᵢ/q)·s),
    /// and s += zᵢ·Wᵢ. That leaves s = Λ⁻¹x, and θ' = θ + s·(r − xᵀθ)/q.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Update<T>(
        double* model,
        PinnedPiece piece,
        double* x,
        (double Reward, double Unit, double Weight) taught,
        double* next,
        double* updated,
        double* work
    )
        where T : struct, IRegister<T>
    {
        var (first, end, padded) = (piece.First, piece.End, Layout.Padded(piece.Dimension));
        double* block = work,
            z = block + (Layout.Block * Layout.Block),
            s = z + padded,
            shrink = s + padded,
            pull = shrink + padded,
            running = pull + padded,
            carried = running + padded + 1;
        double* theta = model + Layout.Head,
            unitTheta = theta + padded,
            factor = piece.Factor + Layout.PanelStart(first);
        Multiply<T>(piece, x, z);
        var (q, mean, unitMean) = first == 0 ? (1 / taught.Weight, 0, 0) : (running[first], carried[0], carried[1]);
        running[first] = q;
        nint real = Math.Min(end, piece.Dimension);
        for (nint i = first; i < real; i++)
        {
            running[i + 1] = q = Math.FusedMultiplyAdd(z[i], z[i], q);
            mean = Math.FusedMultiplyAdd(theta[i], x[i], mean);
            unitMean = Math.FusedMultiplyAdd(unitTheta[i], x[i], unitMean);
        }

        for (var i = real; i < end; i++)
        {
            running[i + 1] = q;
        }

        for (var row = first; row < end; row += T.Count)
        {
            var before = T.Load(running + row);
            T.Store(T.Sqrt(before / T.Load(running + row + 1)), shrink + row);
            T.Store((T.All(0) - T.Load(z + row)) / before, pull + row);
            T.Store(T.All(0), s + row);
        }

        for (var row = first; row < end; row += Layout.Block)
        {
            for (var column = 0; column <= row; column += Layout.Block)
            {
                BlockKernel.Update<T>(factor, updated, z + row, shrink + row, pull + row, s + column, block);
                factor += Layout.Block * Layout.Block;
                updated += Layout.Block * Layout.Block;
            }
        }

        if (!piece.IsLast)
        {
            carried[0] = mean;
            carried[1] = unitMean;
            return true;
        }

        double rewardError = taught.Reward - mean,
            unitError = taught.Unit - unitMean,
            rewardGain = rewardError / q,
            unitGain = unitError / q;
        AddScaled<T>(theta, rewardGain, s, next + Layout.Head, padded);
        AddScaled<T>(unitTheta, unitGain, s, next + Layout.Head + padded, padded);
        next[0] = Math.FusedMultiplyAdd(rewardError, rewardGain, model[0]);
        next[1] = Math.FusedMultiplyAdd(rewardError, unitGain, model[1]);
        next[2] = Math.FusedMultiplyAdd(unitError, unitGain, model[2]);

        // The sign of q turns only when more is taken from Λ than it holds. NaN fails both tests.
        var fits = ulong.MaxValue;
        for (var i = 0; i < 2 * padded; i += T.Count)
        {
            fits &= T.AtLeast(T.All(LargestCoefficient), T.Load(next + Layout.Head + i) & T.AllBits(long.MaxValue));
        }

        return q * taught.Weight > 0 && fits == (1UL << T.Count) - 1;
    }

    /// <summary>sum = a + scale·b, over a padded length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled<T>(double* a, double scale, double* b, double* sum, int length)
        where T : struct, ILanes<T>
    {
        for (nint i = 0; i < length; i += T.Count)
        {
            var lanes = T.Load(a + i);
            T.AddProduct(ref lanes, T.All(scale), T.Load(b + i));
            T.Store(lanes, sum + i);
        }
    }

    /// <summary>
    /// The piece's rows of z = Wx, padded with zeros. Eight columns at a time, down the panels, so that many sums are in flight.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Multiply<T>(PinnedPiece piece, double* x, double* z)
        where T : struct, ILanes<T>
    {
        var factor = piece.Factor;
        var (first, end, dimension, column) = (piece.First, piece.End, Math.Min(piece.End, piece.Dimension), 0);
        for (; column + Layout.Block <= dimension; column += Layout.Block, x += Layout.Block)
        {
            T x0 = T.All(x[0]),
                x1 = T.All(x[1]),
                x2 = T.All(x[2]),
                x3 = T.All(x[3]);
            T x4 = T.All(x[4]),
                x5 = T.All(x[5]),
                x6 = T.All(x[6]),
                x7 = T.All(x[7]);
            for (var row = Math.Max(column, first); row < end; row += T.Count)
            {
                var w = factor + Layout.FactorIndex(row, column);
                var sum = column == 0 ? T.All(0) : T.Load(z + row);
                T.AddProduct(ref sum, x0, T.Load(w));
                T.AddProduct(ref sum, x1, T.Load(w + Layout.Block));
                T.AddProduct(ref sum, x2, T.Load(w + (2 * Layout.Block)));
                T.AddProduct(ref sum, x3, T.Load(w + (3 * Layout.Block)));
                T.AddProduct(ref sum, x4, T.Load(w + (4 * Layout.Block)));
                T.AddProduct(ref sum, x5, T.Load(w + (5 * Layout.Block)));
                T.AddProduct(ref sum, x6, T.Load(w + (6 * Layout.Block)));
                T.AddProduct(ref sum, x7, T.Load(w + (7 * Layout.Block)));
                T.Store(sum, z + row);
            }
        }

        for (var row = Math.Max(column, first); row < end; row += T.Count)
        {
            var w = factor + Layout.FactorIndex(row, column);
            var sum = column == 0 ? T.All(0) : T.Load(z + row);
            for (nint j = 0; j < dimension - column; j++, w += Layout.Block)
            {
                T.AddProduct(ref sum, T.All(x[j]), T.Load(w));
            }

            T.Store(sum, z + row);
        }
    }
}
