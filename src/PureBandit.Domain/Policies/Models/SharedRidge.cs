using System.Runtime.CompilerServices;
using PureBandit.Numerics;
using PureBandit.Numerics.Simd;

namespace PureBandit.Policies;

/// <summary>One ridge model for all actions.</summary>
internal sealed record SharedRidge(double Ridge, bool FitsBaseline, RidgeModel Model) : DenseRegression(Ridge, FitsBaseline)
{
    /// <summary>Roughly how many multiply-adds fit in the time that copying one number takes.</summary>
    private const int CopyCost = 32;

    public override ActionKind Kind => ActionKind.Vectors;

    public override int Dimension => Model.Dimension;

    public override Residuals Residuals => Model.Residuals;

    public override RidgeModel ModelOf(int arm) => Model;

    public override double LogDeterminant() => BeyondPrior(Model);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override void Score(ActionSet actions, ReadOnlySpan<int> some, Span<double> means, Span<double> omegas)
    {
        if (some.IsEmpty && !FitsBaseline && actions.Store is TiledActions tiled)
        {
            ScoreTiles(tiled.Tiles, Model.Theta, means, omegas);
        }
        else
        {
            ScoreAroundBaseline((VectorActions)actions.Store, some, means, omegas);
        }
    }

    /// <summary>All actions see one θ, drawn from N(θ̂, scale²·Λ⁻¹).</summary>
    public override void Sample(ActionSet actions, in Scores scores, RandomKey key, double scale, Span<double> sampled)
    {
        using var room = new Scratch<double>(stackalloc double[Scratch.OnStack], 2 * Dimension);
        Span<double> normals = room.Span[..Dimension],
            theta = room.Span[Dimension..];
        key.Normals(normals);
        Model.Perturb(normals, scale, theta);
        if (actions.Store is RemainingActions remaining)
        {
            remaining.Dot(theta, sampled);
        }
        else
        {
            ((VectorActions)actions.Store).Dot(theta, sampled);
        }
    }

    public override Regression Learn(in Outcome outcome) =>
        Updated(0, Model, outcome) is var updated && updated.SharesMemoryWith(Model) ? this : new SharedRidge(Ridge, FitsBaseline, updated);

    public override Regression Forget(double keep) => this with { Model = Model.Discount(keep, Ridge) };

    public override Regression Merge(Regression other, Regression ancestor) =>
        other == ancestor ? this : this with { Model = Merged(Model, ((SharedRidge)other).Model, ((SharedRidge)ancestor).Model) };

    public override Regression Transfer(StateCodec codec) => this with { Model = Model.Map(codec.Pass) };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ScoreTiles(in Tiles tiles, ReadOnlySpan<double> theta, Span<double> means, Span<double> omegas)
    {
        for (var i = 0; i < tiles.TileCount; i++)
        {
            Model.Score(theta, tiles[i], tiles.Width(i), means[(i * Layout.Tile)..], omegas[(i * Layout.Tile)..]);
        }
    }

    private void ScoreAroundBaseline(VectorActions actions, ReadOnlySpan<int> some, Span<double> means, Span<double> omegas)
    {
        var (baseline, count) = (Baseline, some.IsEmpty ? actions.Count : some.Length);
        using var room = new Scratch<double>(stackalloc double[Scratch.OnStack], baseline == 0 ? 0 : Dimension);
        var theta = Model.ThetaAround(baseline, room.Span);
        var lanes = Layout.Padded(count);
        if (actions is TiledActions tiled && (long)(Layout.Padded(actions.Count) - lanes) * Dimension <= (long)CopyCost * lanes)
        {
            // Gathering would cost more than the lanes that it saves. The bits are the same either way.
            ScoreTiles(tiled.Tiles, theta, means, omegas);
            for (var i = 0; i < some.Length && some.Length < actions.Count; i++)
            {
                (means[i], omegas[i]) = (means[some[i]], omegas[some[i]]);
            }
        }
        else
        {
            ScoreGathered(actions, some, theta, means, omegas);
        }

        AddBaseline(means[..count], baseline);
    }

    private void ScoreGathered(
        VectorActions actions,
        ReadOnlySpan<int> some,
        ReadOnlySpan<double> theta,
        Span<double> means,
        Span<double> omegas
    )
    {
        using var room = new Scratch<double>([], (Layout.Tile * Dimension) + Layout.Block);
        var tile = room.Span[Layout.ToCacheLine(room.Span)..];
        var count = some.IsEmpty ? actions.Count : some.Length;
        for (var first = 0; first < count; first += Layout.Tile)
        {
            var batch = Math.Min(Layout.Tile, count - first);
            if (some.IsEmpty)
            {
                actions.GatherFrom(first, tile);
            }
            else
            {
                actions.Gather(some.Slice(first, batch), tile);
            }

            Model.Score(theta, tile, batch, means[first..], omegas[first..]);
        }
    }
}
