using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PureBandit.Numerics.Simd;

/// <summary>
/// The safe face of the kernels, at one vector width. Each span is cut to the length that the kernel touches, or throws.
/// A tile's width is a multiple of 8. A kernel that takes a piece of W is called for each piece in order, with the same other arguments,
/// and its results are whole after the last.
/// </summary>
internal abstract class Kernels
{
    /// <summary>The widest that this processor runs well.</summary>
    public static readonly Kernels Best =
        Vector512.IsHardwareAccelerated ? new Kernels<Lanes512>()
        : Vector256.IsHardwareAccelerated ? new Kernels<Lanes256>()
        : Vector128.IsHardwareAccelerated ? new Kernels<Lanes128>()
        : new Kernels<Scalar>();

    /// <summary>512, 256 or 128, or 64 for scalar code.</summary>
    public abstract int Bits { get; }

    /// <summary>xᵀθ and ‖Wx‖ for each vector of a tile.</summary>
    public abstract void Score(
        Piece piece,
        ReadOnlySpan<double> theta,
        ReadOnlySpan<double> tile,
        int width,
        Span<double> means,
        Span<double> omegas
    );

    /// <summary>z = Wx and θ − baseline·θ₁, both padded.</summary>
    public abstract void Project(ReadOnlySpan<double> model, ReadOnlySpan<double> x, double baseline, Span<double> z, Span<double> theta);

    /// <summary>The same for a model in pieces.</summary>
    public abstract void ProjectPiece(
        ReadOnlySpan<double> model,
        Piece piece,
        ReadOnlySpan<double> x,
        double baseline,
        Span<double> z,
        Span<double> theta
    );

    /// <summary>xᵀθ and ‖z‖ for 8 arms. <paramref name="room"/> holds their z, then their θ, and then as much again to work in.</summary>
    public abstract void FinishArms(Span<double> room, ReadOnlySpan<double> x, Span<double> means, Span<double> omegas);

    /// <summary>False if a coefficient would overflow, or if more is taken from Λ than it holds. The two models may be one.</summary>
    public abstract bool Update(
        ReadOnlySpan<double> model,
        ReadOnlySpan<double> x,
        double reward,
        double unit,
        double weight,
        Span<double> updated
    );

    /// <summary>The same for a model in pieces. <paramref name="work"/> carries the sums from each to the next.</summary>
    public abstract bool UpdatePiece(
        ReadOnlySpan<double> model,
        Piece piece,
        ReadOnlySpan<double> x,
        (double Reward, double Unit, double Weight) row,
        Span<double> updated,
        Span<double> updatedPiece,
        Span<double> work
    );

    public abstract int Largest(ReadOnlySpan<double> a, double alpha, ReadOnlySpan<double> b);

    /// <inheritdoc cref="LevelKernel"/>
    public abstract void Widen(Span<double> omegas, double rows);

    public abstract void Pack(ReadOnlySpan<double> rows, int count, int dimension, Span<double> tile);

    /// <summary>xᵀv for each vector of a tile.</summary>
    public abstract void Dot(ReadOnlySpan<double> tile, int width, int dimension, ReadOnlySpan<double> v, Span<double> results);

    /// <summary>For each term in turn, adds its factor times the lanes to one feature of a tile that is as wide as they are.</summary>
    public abstract void AddMultiples(ReadOnlySpan<double> lanes, ReadOnlySpan<(int Feature, double Factor)> terms, Span<double> tile);

    public abstract double LargestSquare(ReadOnlySpan<double> tile, int width, int dimension);

    public abstract void Normalise(Span<double> tile, int width, int dimension);

    /// <summary>Part of a stream of normals. <paramref name="skipped"/> is a multiple of 16.</summary>
    public abstract void Normals(ulong key, uint purpose, ulong round, int skipped, Span<double> target);
}

internal sealed unsafe class Kernels<T> : Kernels
    where T : struct, IRegister<T>
{
    public override int Bits => 64 * T.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override void Score(
        Piece piece,
        ReadOnlySpan<double> theta,
        ReadOnlySpan<double> tile,
        int width,
        Span<double> means,
        Span<double> omegas
    )
    {
        (width, var dimension) = (Layout.Padded(width), theta.Length);
        fixed (
            double* cells = piece.Panels,
                t = theta,
                x = tile[..(width * dimension)],
                m = means[..width],
                o = omegas[..width]
        )
        {
            ScoreKernel.Run<T>(new(cells, piece, dimension), t, x, width, m, o);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override void Project(ReadOnlySpan<double> model, ReadOnlySpan<double> x, double baseline, Span<double> z, Span<double> theta)
    {
        var padded = Layout.Padded(x.Length);
        fixed (
            double* cells = model[..Layout.ModelLength(x.Length)],
                features = x,
                product = z[..padded],
                shifted = theta[..padded]
        )
        {
            FactorKernel.Project<T>(cells, new(cells + Layout.FactorStart(x.Length), x.Length), features, baseline, product, shifted);
        }
    }

    public override void ProjectPiece(
        ReadOnlySpan<double> model,
        Piece piece,
        ReadOnlySpan<double> x,
        double baseline,
        Span<double> z,
        Span<double> theta
    )
    {
        var padded = Layout.Padded(x.Length);
        fixed (
            double* cells = model[..Layout.FactorStart(x.Length)],
                panels = piece.Panels,
                features = x,
                product = z[..padded],
                shifted = theta[..padded]
        )
        {
            FactorKernel.Project<T>(cells, new(panels, piece, x.Length), features, baseline, product, shifted);
        }
    }

    public override void FinishArms(Span<double> room, ReadOnlySpan<double> x, Span<double> means, Span<double> omegas)
    {
        var area = Layout.Block * Layout.Padded(x.Length);
        fixed (
            double* zs = room[..(4 * area)],
                features = x,
                m = means[..Layout.Block],
                o = omegas[..Layout.Block]
        )
        {
            TileKernel.FinishArms<T>(zs, zs + area, features, x.Length, m, o, zs + (2 * area));
        }
    }

    public override bool Update(
        ReadOnlySpan<double> model,
        ReadOnlySpan<double> x,
        double reward,
        double unit,
        double weight,
        Span<double> updated
    )
    {
        var length = Layout.ModelLength(x.Length);
        using var work = new Scratch<double>(stackalloc double[Scratch.OnStack], FactorKernel.WorkLength(x.Length) + Layout.Block);
        fixed (
            double* cells = model[..length],
                features = x,
                next = updated[..length],
                spare = work.Span
        )
        {
            return FactorKernel.UpdateWhole<T>(cells, x.Length, features, reward, unit, weight, next, (double*)(((nint)spare + 63) & -64));
        }
    }

    public override bool UpdatePiece(
        ReadOnlySpan<double> model,
        Piece piece,
        ReadOnlySpan<double> x,
        (double Reward, double Unit, double Weight) row,
        Span<double> updated,
        Span<double> updatedPiece,
        Span<double> work
    )
    {
        var length = Layout.FactorStart(x.Length);
        fixed (
            double* cells = model[..length],
                panels = piece.Panels,
                features = x,
                next = updated[..length],
                nextPanels = updatedPiece[..piece.Panels.Length],
                spare = work[..FactorKernel.WorkLength(x.Length)]
        )
        {
            return FactorKernel.UpdatePiece<T>(cells, new(panels, piece, x.Length), features, row, next, nextPanels, spare);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override int Largest(ReadOnlySpan<double> a, double alpha, ReadOnlySpan<double> b)
    {
        fixed (
            double* first = a,
                second = b[..a.Length]
        )
        {
            return a.Length >= T.Count ? LargestKernel.Run<T>(first, alpha, second, a.Length)
                : a.Length > 0 ? LargestKernel.Run<Scalar>(first, alpha, second, a.Length)
                : 0;
        }
    }

    public override void Widen(Span<double> omegas, double rows)
    {
        fixed (double* first = omegas)
        {
            // ω²/(1 + ω²) is under 1, so with few rows no level reaches e.
            if (rows > 2 && omegas.Length >= T.Count)
            {
                LevelKernel.Run<T>(first, omegas.Length, rows);
            }
            else if (rows > 2 && omegas.Length > 0)
            {
                LevelKernel.Run<Scalar>(first, omegas.Length, rows);
            }
        }
    }

    public override void Pack(ReadOnlySpan<double> rows, int count, int dimension, Span<double> tile)
    {
        fixed (
            double* source = rows[..(count * dimension)],
                target = tile[..(Layout.Padded(count) * dimension)]
        )
        {
            TileKernel.Pack<T>(source, count, dimension, target);
        }
    }

    public override void Dot(ReadOnlySpan<double> tile, int width, int dimension, ReadOnlySpan<double> v, Span<double> results)
    {
        width = Layout.Padded(width);
        fixed (
            double* x = tile[..(width * dimension)],
                other = v[..dimension],
                target = results[..width]
        )
        {
            TileKernel.Dot<T>(x, width, dimension, other, target);
        }
    }

    public override void AddMultiples(ReadOnlySpan<double> lanes, ReadOnlySpan<(int Feature, double Factor)> terms, Span<double> tile)
    {
        fixed (
            double* source = lanes[..Layout.Padded(lanes.Length)],
                target = tile
        )
        {
            TileKernel.AddMultiples<T>(source, lanes.Length, terms, target, tile.Length / lanes.Length);
        }
    }

    public override double LargestSquare(ReadOnlySpan<double> tile, int width, int dimension)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(width, Layout.Tile);
        fixed (double* x = tile[..(Layout.Padded(width) * dimension)])
        {
            return TileKernel.LargestSquare<T>(x, Layout.Padded(width), dimension);
        }
    }

    public override void Normalise(Span<double> tile, int width, int dimension)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(width, Layout.Tile);
        fixed (double* x = tile[..(Layout.Padded(width) * dimension)])
        {
            TileKernel.Normalise<T>(x, Layout.Padded(width), dimension);
        }
    }

    public override void Normals(ulong key, uint purpose, ulong round, int skipped, Span<double> target)
    {
        var (batches, left) = Math.DivRem(target.Length, RandomKernel.Batch);
        fixed (double* whole = target)
        {
            RandomKernel.Normals<T>(key, purpose, round, skipped / 2, whole, batches);
        }

        if (left > 0)
        {
            var last = stackalloc double[RandomKernel.Batch];
            RandomKernel.Normals<T>(key, purpose, round, (skipped / 2) + (batches * Layout.Block), last, 1);
            new ReadOnlySpan<double>(last, left).CopyTo(target[^left..]);
        }
    }
}
