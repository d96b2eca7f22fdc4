using System.Collections.Immutable;
using PureBandit.Loops;

namespace PureBandit.Tests.Loops;

/// <summary>A loop's versions share the storage of their open events and ids. No caller may be able to tell.</summary>
public class EventIndex
{
    [Fact]
    public void Every_version_finds_what_a_search_of_its_own_list_would() =>
        Claim.Holds(
            Claim.Cases(4, 60, 400),
            ["a branch", "an id that comes again", "an alias", "several arrays of open events", "all closed"],
            (given, reach) =>
            {
                var random = given.Random();
                List<(OpenEvents Events, ImmutableList<OpenEvent> All)> versions = [(OpenEvents.None, [])];
                for (var step = 0; step < given.Rounds; step++)
                {
                    var isBranch = random.Next(25) == 0;
                    var (events, all) = versions[isBranch ? Math.Max(0, versions.Count - 1 - random.Next(8)) : ^1];
                    var (id, some) = ($"{random.Next(given.Arms)}", (int)events.First + random.Next(Math.Max(1, events.Count)));
                    var known = events.NumberOf(id);
                    if (events.Count > 0 && random.Next(1 + given.Dimension) == 0)
                    {
                        events = events.CloseOldest();
                    }
                    else if (known >= events.First)
                    {
                        all = all.SetItem(some, all[some] with { RankedAt = step });
                        events = events.Replace(some, all[some]);
                    }
                    else if (events.Count > 0 && random.Next(5) == 0)
                    {
                        all = all.SetItem(some, all[some] with { Aliases = all[some].Aliases.Push(id) });
                        events = events.WithAlias(some, id);
                        reach("an alias", true);
                    }
                    else
                    {
                        all = all.Add(new(id, step, true, [], []) { Visitor = (ulong)random.Next(4), IsSticky = random.Next(2) == 0 });
                        events = events.Add(all[^1]);
                        reach("an id that comes again", known is not null);
                    }

                    versions.Add((events, all));
                    reach("a branch", isBranch);
                    reach("several arrays of open events", events.Count > 20);
                    reach("all closed", events is { Count: 0, First: > 0 });
                }

                foreach (var (events, all) in versions.Where((_, i) => i % 7 == 0))
                {
                    Check(events, all, given.Arms);
                    Check(OpenEvents.Restore(events.First, [.. events.ClosedIds], [.. events.All()]), all, given.Arms);
                }
            },
            tries: 40
        );

    [Fact]
    public void The_latest_closed_ids_are_remembered_and_no_others()
    {
        const int Count = (2 * OpenEvents.RememberedIds) + 77;
        var events = Enumerable.Range(0, Count).Aggregate(OpenEvents.None, (all, i) => Closed(all, $"{i}"));
        Assert.True(Enumerable.Range(0, Count).All(i => events.NumberOf($"{i}") == (i >= Count - OpenEvents.RememberedIds ? i : null)));
        var old = $"{Count - OpenEvents.RememberedIds + 5}";
        Assert.Equal(Count, Closed(events, old).NumberOf(old));

        static OpenEvents Closed(OpenEvents all, string id) => all.Add(new(id, 0, true, [], [])).CloseOldest();
    }

    private static void Check(OpenEvents events, ImmutableList<OpenEvent> all, int ids)
    {
        var first = (int)events.First;
        Assert.Equal(all.Skip(first), events.All());
        Assert.Equal(all.Take(first).Select(closed => closed.Id), events.ClosedIds);
        Assert.All(Enumerable.Range(0, all.Count + 1), i => Assert.Equal(i < first ? null : all.ElementAtOrDefault(i), events[i]));
        foreach (var id in Enumerable.Range(0, ids).Select(id => $"{id}"))
        {
            Assert.Equal(Last(first, open => open.Aliases.Contains(id)) ?? Last(0, any => any.Id == id), events.NumberOf(id));
        }

        for (var visitor = 0UL; visitor < 4; visitor++)
        {
            Assert.Equal(Last(first, open => open.IsSticky && open.Visitor == visitor), events.NumberOfVisitor(visitor));
        }

        long? Last(int from, Predicate<OpenEvent> holds) => all.FindLastIndex(holds) is var place && place >= from ? place : null;
    }
}
