using System.Collections.Immutable;

namespace PureBandit.Tests.Sparse;

/// <summary>The table under the sparse model shares mutable storage between its versions. No caller may be able to tell.</summary>
public class CellTables
{
    [Fact]
    public void Every_version_reads_as_an_immutable_dictionary_does_however_it_is_branched() =>
        Claim.Holds(
            Claim.Cases(4, 10, 150),
            ["a branch", "a branch of a branch", "every cell", "over a block of versions"],
            (given, reach) =>
            {
                var (random, space) = (given.Random(), 1 << (4 * given.Dimension));
                List<(CellTable<long> Table, ImmutableDictionary<int, long> Model, int Branchings)> versions =
                [
                    (CellTable<long>.Empty(space), ImmutableDictionary<int, long>.Empty, 0),
                ];
                for (var step = 0; step < given.Rounds; step++)
                {
                    var from = random.Next(1 << given.Arms) == 0
                        ? Math.Max(0, versions.Count - 1 - random.Next(1 << random.Next(8)))
                        : versions.Count - 1;
                    var (table, model, branchings) = versions[from];
                    int[] cells = [0, .. Enumerable.Range(0, random.Next(200)).Select(_ => random.Next(space))];
                    versions.Add((Added(table, cells), cells.Aggregate(model, Added), branchings + (from < versions.Count - 1 ? 1 : 0)));
                    reach("a branch", branchings == 1);
                    reach("a branch of a branch", branchings > 1);
                    reach("every cell", model.Count == space);
                    reach("over a block of versions", model.Count > 3000);
                }

                foreach (var (table, model, _) in versions.Where((_, i) => i % 9 == 0))
                {
                    int[] wanted = [0, .. Enumerable.Range(0, 200).Select(_ => random.Next(space))];
                    Assert.True(wanted.All(cell => table[cell] == model.GetValueOrDefault(cell)));
                    Assert.True(model.Select(entry => (entry.Key, entry.Value)).Order().SequenceEqual(table.Sorted()));
                }
            },
            tries: 20
        );

    [Fact]
    public void A_batch_leaves_earlier_versions_as_they_were_even_if_they_are_written_from_meanwhile() =>
        Claim.Holds(
            Claim.Cases(2, 8, 60),
            ["an interrupted batch", "a whole batch"],
            (given, reach) =>
            {
                var (random, space) = (given.Random(), 1 << (5 * given.Dimension));
                List<Version> seen = [new(CellTable<long>.Empty(space), [])];
                for (var round = 0; round < given.Rounds; round++)
                {
                    var (batch, version, before) = (new object(), seen[^1], seen.Count);
                    for (var row = 0; row < given.Arms; row++)
                    {
                        version = Step(version, batch);
                        if (random.Next(12) == 0)
                        {
                            seen.Add(Step(seen[Math.Max(0, seen.Count - 1 - random.Next(3))], null));
                        }
                    }

                    reach(seen.Count > before ? "an interrupted batch" : "a whole batch", given.Arms > 1);
                    seen.Add(version);
                }

                Assert.All(seen, old => Assert.Equal(old.Model.Select(entry => (entry.Key, entry.Value)).Order(), old.Table.Sorted()));

                Version Step(Version from, object? batch)
                {
                    int[] cells = [.. Enumerable.Range(0, random.Next(40)).Select(_ => random.Next(space))];
                    return new(Added(from.Table, cells, batch), cells.Aggregate(from.Model, Added));
                }
            },
            tries: 20
        );

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(8, 1, 0)]
    [InlineData(1, 12, 0)]
    [InlineData(1, 400, 0)]
    [InlineData(1, 1, 10)]
    public void What_ifs_that_are_thrown_away_allocate_about_what_their_writes_would(int whatIfs, int depth, int lag)
    {
        var random = new Random(1);
        int[] Some() => [.. Enumerable.Range(0, 20).Select(_ => random.Next(1 << 15))];
        var (batches, rounds) = (Enumerable.Range(0, 1000).Select(_ => Some()).ToArray(), 12_000 / (1 + (whatIfs * depth)));
        var next = 0;
        CellTable<long> Step(CellTable<long> table, int steps) =>
            steps == 0 ? table : Step(Added(table, batches[next++ % batches.Length]), steps - 1);

        long Allocated(int branches, int steps)
        {
            var recent = new Queue<CellTable<long>>();
            var (table, before) = (Step(CellTable<long>.Empty(1 << 20), 1000), GC.GetAllocatedBytesForCurrentThread());
            for (var round = 0; round < rounds; round++)
            {
                recent.Enqueue(table);
                var from = recent.Count > lag ? recent.Dequeue() : table;
                for (var branch = 0; branch < branches; branch++)
                {
                    Step(from, depth);
                }

                table = Step(table, steps);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.InRange((double)Allocated(whatIfs, 1) / Allocated(0, 1 + (whatIfs * depth)), 0, 16);
    }

    [Fact]
    public void Threads_that_write_from_the_same_versions_see_only_their_own()
    {
        int[] cells = [.. Enumerable.Range(0, 40).Select(i => i * 25)];
        var newest = Tuple.Create(CellTable<long>.Empty(1024), 0L);
        Parallel.For(0, 4, _ =>
        {
            for (var step = 0; step < 5000; step++)
            {
                var (table, count) = Volatile.Read(ref newest);
                Volatile.Write(ref newest, Tuple.Create(Added(table, cells), count + 1));
                Assert.True(cells.All(cell => table[cell] == count));
            }
        });
        Assert.InRange(newest.Item1[0], 1, 20_000);
    }

    [Fact]
    public async Task A_reader_never_sees_part_of_a_write_that_is_under_way()
    {
        var (newest, isDone, overtaken) = (Tuple.Create(CellTable<Wide>.Empty(1 << 12), 0L), false, 0);
        var writer = Task.Run(() =>
        {
            for (var count = 1L; !Volatile.Read(ref isDone); count++)
            {
                var editor = newest.Item1.Edit(1);
                editor.Open(7) = new(count, count, count, count, count);
                Volatile.Write(ref newest, Tuple.Create(editor.Finish(), count));
            }
        });
        try
        {
            // On a busy machine the two threads seldom run at once, so the reader goes on until they have.
            for (var reads = 0; reads < 2_000_000 || overtaken == 0; reads++)
            {
                var seen = Volatile.Read(ref newest);
                var (table, count) = seen;
                Assert.True(table[7] == new Wide(count, count, count, count, count));
                overtaken += ReferenceEquals(seen, Volatile.Read(ref newest)) ? 0 : 1;
            }
        }
        finally
        {
            Volatile.Write(ref isDone, true);
            await writer;
        }
    }

    private static ImmutableDictionary<int, long> Added(ImmutableDictionary<int, long> model, int cell) =>
        model.SetItem(cell, model.GetValueOrDefault(cell) + 1);

    private static CellTable<long> Added(CellTable<long> table, int[] cells, object? batch = null)
    {
        var editor = table.Edit(cells.Length, batch);
        foreach (var cell in cells)
        {
            editor.Open(cell)++;
        }

        return editor.Finish();
    }

    private sealed record Version(CellTable<long> Table, ImmutableDictionary<int, long> Model);

    /// <summary>Too large to be written at one stroke.</summary>
    private readonly record struct Wide(long A, long B, long C, long D, long E);
}
