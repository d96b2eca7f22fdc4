using PureBandit.Numerics.Simd;
using PureBandit.Policies;

namespace PureBandit.Tests.Numerics;

/// <summary>
/// Each kernel, at each width and every size, gives the bits of a plain loop. A width that this processor lacks runs in software.
/// </summary>
public class VectorWidths
{
    private const int MostDimension = 35;

    private static readonly Kernels[] Widths =
    [
        new Kernels<Lanes512>(),
        new Kernels<Lanes256>(),
        new Kernels<Lanes128>(),
        new Kernels<Scalar>(),
    ];

    [Fact]
    public void Packing_measuring_and_normalising_a_tile() =>
        AtEverySize(
            (kernels, random, d) =>
            {
                for (var count = 1; count <= Layout.Tile; count++)
                {
                    var (rows, v, width) = (Draw(random, count * d).Chunk(d).ToList(), Draw(random, d), Layout.Padded(count));
                    double[] tile = new double[width * d],
                        dots = new double[width];
                    kernels.Pack([.. rows.SelectMany(row => row)], count, d, tile);
                    kernels.Dot(tile, width, d, v, dots);
                    Assert.Equal(rows.Select(row => Dot(row, v)), dots.Take(count));
                    Assert.Equal(rows.Max(row => Dot(row, row)), kernels.LargestSquare(tile, width, d));
                    kernels.Normalise(tile, width, d);
                    Assert.Equal(
                        rows[^1].Select(x => x * (1 / Math.Sqrt(Dot(rows[^1], rows[^1])))),
                        Enumerable.Range(0, d).Select(j => tile[(j * width) + count - 1])
                    );
                    tile[random.Next(count)] = double.NaN;
                    Assert.Equal(double.NaN, kernels.LargestSquare(tile, width, d));
                }
            }
        );

    [Fact]
    public void Adding_multiples_to_a_tile() =>
        AtEverySize(
            (kernels, random, d) =>
            {
                var width = Layout.Block * random.Next(1, 5);
                var (lanes, tile) = (Draw(random, width), Draw(random, width * d));
                (int Feature, double Factor)[] terms = [.. Draw(random, 2 * d).Select(factor => (random.Next(d), factor))];
                var plain = tile.Select((cell, i) =>
                        terms
                            .Where(term => term.Feature == i / width)
                            .Aggregate(cell, (sum, term) => sum + (term.Factor * lanes[i % width]))
                    )
                    .ToList();
                kernels.AddMultiples(lanes, terms, tile);
                Assert.Equal(plain, tile);
                Assert.Throws<ArgumentOutOfRangeException>(() => kernels.AddMultiples(lanes, [(d, 1)], tile));
            }
        );

    [Fact]
    public void Scoring_a_tile() =>
        AtEverySize(
            (kernels, random, d) =>
            {
                var model = new PlainModel(random, d);
                for (var width = Layout.Block; width <= Layout.Tile; width += Layout.Block)
                {
                    double[] tile = Draw(random, width * d),
                        means = new double[width],
                        omegas = new double[width];
                    foreach (var rows in Cut(random, d))
                    {
                        kernels.Score(PieceOf(model.Cells(), d, rows), model.Theta, tile, width, means, omegas);
                    }

                    var actions = Enumerable
                        .Range(0, width)
                        .Select(i => Enumerable.Range(0, d).Select(j => tile[(j * width) + i]).ToArray())
                        .ToList();
                    Assert.Equal(actions.Select(x => Dot(model.Theta, x)), means);
                    Assert.Equal(actions.Select(model.Omega), omegas);
                }
            }
        );

    [Fact]
    public void Scoring_a_model_an_arm() =>
        AtEverySize(
            (kernels, random, d) =>
            {
                var (models, x, stride) = (
                    Enumerable.Range(0, Layout.Block).Select(_ => new PlainModel(random, d)).ToList(),
                    Draw(random, d),
                    Layout.Padded(d)
                );
                double[] room = new double[4 * Layout.Block * stride],
                    means = new double[Layout.Block],
                    omegas = new double[Layout.Block];
                foreach (var (arm, model) in models.Index())
                {
                    var cells = model.Cells();
                    var theta = room.AsSpan((Layout.Block + arm) * stride);
                    if (arm % 2 == 0)
                    {
                        kernels.Project(cells, x, 0.25, room.AsSpan(arm * stride), theta);
                        continue;
                    }

                    foreach (var rows in Cut(random, d))
                    {
                        kernels.ProjectPiece(cells, PieceOf(cells, d, rows), x, 0.25, room.AsSpan(arm * stride), theta);
                    }
                }

                kernels.FinishArms(room, x, means, omegas);
                Assert.Equal(
                    models.Select(model =>
                        Dot([.. model.Theta.Select((theta, j) => Math.FusedMultiplyAdd(-0.25, model.Unit[j], theta))], x)
                    ),
                    means
                );
                Assert.Equal(models.Select(model => model.Omega(x)), omegas);
            }
        );

    [Fact]
    public void Updating_a_model() =>
        AtEverySize(
            (kernels, random, d) =>
            {
                var (model, x) = (new PlainModel(random, d), Draw(random, d));
                var (updated, whole) = (new double[Layout.ModelLength(d)], new double[Layout.ModelLength(d)]);
                Assert.False(Fits(1e200));
                Assert.True(Fits(0.7));
                Assert.False(kernels.Update(model.Cells(), x, 1e200, 1, 3, whole));
                Assert.True(kernels.Update(model.Cells(), x, 0.7, 1, 3, whole));
                model.Update(x, 0.7, 3);
                Assert.Equal(model.Cells(), updated);
                Assert.Equal(updated, whole);

                bool Fits(double reward)
                {
                    var (cells, work, row) = (model.Cells(), new double[FactorKernel.WorkLength(d)], (reward, 1.0, 3.0));
                    return Cut(random, d)
                        .All(rows =>
                            kernels.UpdatePiece(cells, PieceOf(cells, d, rows), x, row, updated, PieceOf(updated, d, rows).Cells, work)
                        );
                }
            }
        );

    [Fact]
    public void Finding_the_first_largest() =>
        AtEverySize(
            (kernels, random, d) =>
            {
                foreach (var count in (int[])[d, 60 + d, 120 + d])
                {
                    double[] a = [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(-40, 0))],
                        b = [.. a.Select(_ => (double)random.Next(2))];
                    a[^1] = random.Next(2) * -9;
                    Assert.Equal(Enumerable.Range(0, count).MaxBy(i => a[i] + (2 * b[i])), kernels.Largest(a, 2, b));
                }
            }
        );

    [Fact]
    public void Widening_by_the_confidence_level() =>
        AtEverySize(
            (kernels, random, d) =>
            {
                foreach (var rows in (double[])[0, 2, 2.8, 4, 100, 1e20])
                {
                    double[] omegas = [0, 1e60, .. Draw(random, d).Select(x => Math.Abs(x) * random.Next(1, 9))];
                    var plain = Array.ConvertAll(omegas, ω => ω * ConfidenceLevel.Factor(rows * ω * ω / (1 + (ω * ω))));
                    kernels.Widen(omegas, rows);
                    Assert.Equal(plain, omegas);
                }
            }
        );

    [Fact]
    public void Drawing_normals() =>
        AtEverySize(
            (kernels, random, d) =>
            {
                var (key, round) = ((ulong)random.NextInt64(), (ulong)random.NextInt64());
                double[] plain = new double[16 + (3 * d)],
                    part = new double[3 * d];
                Widths[^1].Normals(key, 5, round, 0, plain);
                kernels.Normals(key, 5, round, 16, part);
                Assert.Equal(plain[16..], part);
            }
        );

    private static void AtEverySize(Action<Kernels, Random, int> check)
    {
        Assert.Equal([512, 256, 128, 64], Widths.Select(kernels => kernels.Bits));
        Claim.Holds(
            Claim.Cases(1, 1, 1),
            given =>
                Assert.All(
                    from kernels in Widths
                    from d in Enumerable.Range(1, MostDimension)
                    select (Kernels: kernels, Dimension: d),
                    size => check(size.Kernels, given.Random(), size.Dimension)
                ),
            tries: 2
        );
    }

    /// <summary>The rows of W, cut into pieces at random.</summary>
    private static IEnumerable<(int First, int End)> Cut(Random random, int d)
    {
        var inner = Enumerable.Range(1, (Layout.Padded(d) / Layout.Block) - 1).Where(_ => random.Next(2) == 0);
        int[] cuts = [0, .. inner.Select(panel => panel * Layout.Block), Layout.Padded(d)];
        return cuts.Skip(1).Select((end, i) => (cuts[i], end));
    }

    private static Piece PieceOf(double[] model, int d, (int First, int End) rows) =>
        new(model.AsSpan(Layout.FactorStart(d) + Layout.PanelStart(rows.First)), rows.First, rows.End);

    private static double[] Draw(Random random, int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() - 0.5)];

    private static double Dot(double[] a, double[] b) =>
        a.Index().Aggregate(0.0, (sum, term) => Math.FusedMultiplyAdd(term.Item, b[term.Index], sum));

    /// <summary>The model's arithmetic, one number at a time, on a jagged triangle.</summary>
    private sealed class PlainModel(Random random, int d)
    {
        private readonly double[][] factor = [.. Enumerable.Range(1, d).Select(length => Draw(random, length))];
        private readonly double[] residuals = new double[Layout.Head];

        public double[] Theta { get; } = Draw(random, d);

        public double[] Unit { get; } = Draw(random, d);

        public double Omega(double[] x)
        {
            var z = Array.ConvertAll(factor, row => Dot(row, x));
            return Math.Sqrt(Dot(z, z));
        }

        public void Update(double[] x, double reward, double weight)
        {
            var (q, s) = (1 / weight, new double[d]);
            foreach (var row in factor)
            {
                var z = Dot(row, x);
                var next = Math.FusedMultiplyAdd(z, z, q);
                for (var j = 0; j < row.Length; j++)
                {
                    (row[j], s[j]) = (
                        Math.Sqrt(q / next) * Math.FusedMultiplyAdd(-z / q, s[j], row[j]),
                        Math.FusedMultiplyAdd(z, row[j], s[j])
                    );
                }

                q = next;
            }

            var (error, unitError) = (reward - Dot(Theta, x), 1 - Dot(Unit, x));
            (residuals[0], residuals[1], residuals[2]) = (error * (error / q), error * (unitError / q), unitError * (unitError / q));
            for (var j = 0; j < d; j++)
            {
                (Theta[j], Unit[j]) = (
                    Math.FusedMultiplyAdd(error / q, s[j], Theta[j]),
                    Math.FusedMultiplyAdd(unitError / q, s[j], Unit[j])
                );
            }
        }

        public double[] Cells()
        {
            var cells = new double[Layout.ModelLength(d)];
            residuals.CopyTo(cells, 0);
            Theta.CopyTo(cells, Layout.Head);
            Unit.CopyTo(cells, Layout.Head + Layout.Padded(d));
            foreach (var (i, row) in factor.Index())
            {
                foreach (var (j, entry) in row.Index())
                {
                    cells[Layout.FactorStart(d) + Layout.FactorIndex(i, j)] = entry;
                }
            }

            return cells;
        }
    }
}
