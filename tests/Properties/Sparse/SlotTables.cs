using System.Collections.Immutable;

namespace PureBandit.Tests.Sparse;

/// <summary>The table under the sparse model shares mutable storage between its versions. No caller may be able to tell.</summary>
public class SlotTables
{
    [Fact]
    public void Every_version_reads_as_an_immutable_dictionary_does_however_it_is_branched() =>
        Claim.Holds(
            Claim.Cases(4, 10, 150),
            ["a branch", "a branch of a branch", "every slot", "over a block of versions"],
            (given, reach) =>
            {
                var (random, space) = (given.Random(), 1 << (4 * given.Dimension));
                List<(SlotTable<long> Table, ImmutableDictionary<int, long> Model, int Branchings)> versions =
                [
                    (SlotTable<long>.Empty(space), ImmutableDictionary<int, long>.Empty, 0),
                ];
                for (var step = 0; step < given.Rounds; step++)
                {
                    var from = random.Next(1 << given.Arms) == 0 ? random.Next(versions.Count) : versions.Count - 1;
                    var (table, model, branchings) = versions[from];
                    int[] slots = [0, .. Enumerable.Range(0, random.Next(200)).Select(_ => random.Next(space))];
                    versions.Add((Added(table, slots), slots.Aggregate(model, Added), branchings + (from < versions.Count - 1 ? 1 : 0)));
                    reach("a branch", branchings == 1);
                    reach("a branch of a branch", branchings > 1);
                    reach("every slot", model.Count == space);
                    reach("over a block of versions", model.Count > 3000);
                }

                foreach (var (table, model, _) in versions.Where((_, i) => i % 9 == 0))
                {
                    int[] wanted = [0, .. Enumerable.Range(0, 200).Select(_ => random.Next(space))];
                    Assert.True(wanted.All(slot => table[slot] == model.GetValueOrDefault(slot)));
                    Assert.True(model.Select(entry => (entry.Key, entry.Value)).Order().SequenceEqual(table.Sorted()));
                }
            },
            tries: 20
        );

    [Fact]
    public void Threads_that_write_from_the_same_versions_see_only_their_own()
    {
        int[] slots = [.. Enumerable.Range(0, 40).Select(i => i * 25)];
        var newest = Tuple.Create(SlotTable<long>.Empty(1024), 0L);
        Parallel.For(0, 4, _ =>
        {
            for (var step = 0; step < 5000; step++)
            {
                var (table, count) = Volatile.Read(ref newest);
                Volatile.Write(ref newest, Tuple.Create(Added(table, slots), count + 1));
                Assert.True(slots.All(slot => table[slot] == count));
            }
        });
        Assert.InRange(newest.Item1[0], 1, 20_000);
    }

    [Fact]
    public async Task A_reader_never_sees_part_of_a_write_that_is_under_way()
    {
        var (newest, isDone, overtaken) = (Tuple.Create(SlotTable<Wide>.Empty(1 << 12), 0L), false, 0);
        var writer = Task.Run(() =>
        {
            for (var count = 1L; !Volatile.Read(ref isDone); count++)
            {
                var draft = newest.Item1.Edit(1);
                draft.Open(7) = new(count, count, count, count, count);
                Volatile.Write(ref newest, Tuple.Create(draft.Finish(), count));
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

    private static ImmutableDictionary<int, long> Added(ImmutableDictionary<int, long> model, int slot) =>
        model.SetItem(slot, model.GetValueOrDefault(slot) + 1);

    private static SlotTable<long> Added(SlotTable<long> table, int[] slots)
    {
        var draft = table.Edit(slots.Length);
        foreach (var slot in slots)
        {
            draft.Open(slot)++;
        }

        return draft.Finish();
    }

    /// <summary>Too large to be written at one stroke.</summary>
    private readonly record struct Wide(long A, long B, long C, long D, long E);
}
