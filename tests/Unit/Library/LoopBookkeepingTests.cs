using PureBandit.Features;
using PureBandit.Loops;
using PureBandit.Policies;
using PureBandit.Serving;

namespace PureBandit.Tests.Library;

/// <summary>What a loop counts, holds and remembers, beside what it learns.</summary>
public class LoopBookkeepingTests
{
    private static readonly LoopSettings Brief = new() { RewardWait = TimeSpan.FromSeconds(1) };

    private static Loop New => Loop.Create(0, Brief).OrThrow();

    [Fact]
    public void Each_rank_and_reward_is_counted_once_by_what_came_of_it()
    {
        var loop = Ranked(Ranked(Ranked(New, "a"), "a"), "b", slots: true);
        loop = Applied(loop, new LoopCommand.Rank(Request("hidden") with { Deferred = true }));
        loop = Rewarded(Rewarded(Rewarded(loop, "a"), "a"), "b").Reward("b", 1, 0, "no such slot").OrThrow().Loop;
        loop = Rewarded(Rewarded(loop, "early"), "never").Activate("early", 0).OrThrow().Loop.Activate("a", 0).OrThrow().Loop;
        loop = Rewarded(Ranked(loop, "early", 500), "a", 1000);
        var expected = new LoopCounts
        {
            Ranks = 4,
            Repeats = 1,
            Rewards = 4,
            LateRewards = 1,
            UnknownRewards = 2,
            Closed = 2,
            Dropped = 1,
            Learned = 3,
        };
        Assert.Equal((expected, 1), (loop.Counts, loop.Counts.Open));
        Assert.Equal("A loop of 4 events, 1 of them open", loop.ToString());
    }

    [Fact]
    public void Only_the_same_rewards_under_the_same_request_id_are_a_retry()
    {
        var (loop, receipts) = (Ranked(New, "a"), new List<Receipt>());
        (string? Request, double[] Values)[] calls = [("r", [1]), ("r", [1]), ("s", [1]), ("r", [1, 2]), (null, [1]), (null, [1])];
        foreach (var (request, values) in calls)
        {
            var rewards = values.Select(value => new SlotReward(null, value)).ToValueList();
            var step = loop.Apply(new LoopCommand.Reward("a", rewards, request), 0).OrThrow();
            loop = step.Loop;
            receipts.Add(step.Receipt);
        }

        Assert.Equal([Receipt.Accepted, Receipt.Repeated, .. Enumerable.Repeat(Receipt.Accepted, 4)], receipts);
    }

    [Theory]
    [InlineData(120_000, 1, 1)]
    [InlineData(120_001, 0, 1)]
    public void An_early_reward_is_held_for_two_minutes(long wait, int joined, int stillHeld)
    {
        var loop = Rewarded(Rewarded(New, "a", 1000), "b", 2000);
        var ranked = Ranked(loop, "a", 1000 + wait);
        Assert.Equal((joined, stillHeld), (ranked.Counts.Rewards, ranked.Early.Count));
        Assert.Equal(joined + stillHeld, Ranked(loop, "another", 1000 + wait).Early.Count);
    }

    [Fact]
    public void Early_rewards_are_all_held_up_to_a_limit_and_refused_past_it()
    {
        var fifty = Enumerable.Repeat(new SlotReward(null, 1), 50).ToValueList();
        var full = Enumerable
            .Range(0, LoopLimits.EarlySignals / 50)
            .Aggregate(New, (sofar, i) => Applied(sofar, new LoopCommand.Reward($"{i}", fifty)));
        full.Reward("one more", 1, 0).IsRefused(ErrorCode.LimitExceeded, "has not ranked");
        Assert.Equal(1, Rewarded(Ranked(full, "0"), "one more").Counts.Rewards);
        Assert.Equal(1, Rewarded(full, "one more", 120_001).Early.Count);
    }

    [Fact]
    public void Format_2_holds_only_the_latest_early_rewards()
    {
        var loop = Enumerable.Range(0, 257).Aggregate(StoredLoops.InFormat2(Brief), (sofar, i) => Rewarded(sofar, $"{i}"));
        Assert.Equal([0, 1], ((string[])["0", "1"]).Select(id => Ranked(loop, id).Counts.Rewards));
    }

    [Fact]
    public void Erasing_contexts_keeps_the_open_events_from_teaching_and_spares_later_ones()
    {
        var loop = Ranked(Ranked(Ranked(New, "closed"), "a", 1000), "b", 1000);
        loop = Ranked(Applied(loop, new LoopCommand.EraseContexts(), 1000), "later", 1000);
        Assert.Equal([false, false, true], loop.Events.All().Select(open => open.Rows.Length > 0));
        Assert.Equal((4, 2), (loop.Tick(2000).Counts.Closed, loop.Tick(2000).Counts.Learned));
    }

    [Fact]
    public void A_clock_that_steps_back_does_not_make_a_due_event_wait()
    {
        var loop = Ranked(New, "a") with { Now = 1000 };
        Assert.Equal((1, 1000), (loop.Tick(0).Counts.Closed, loop.Tick(0).Now));
    }

    [Fact]
    public void The_model_is_dated_by_its_coming_and_its_last_lesson()
    {
        var loop = Ranked(Loop.Create(5, Brief).OrThrow(), "a", 5).Tick(1500);
        Assert.Equal((5, 1500), (loop.ModelCreatedAt, loop.ModelChangedAt));
        loop = Applied(loop, new LoopCommand.Rank(Request("hidden") with { Deferred = true }), 1500).Tick(3000);
        Assert.Equal(1500, loop.ModelChangedAt);
        loop = loop.Reset(4000).OrThrow();
        Assert.Equal((4000, 4000), (loop.ModelCreatedAt, loop.ModelChangedAt));
    }

    [Fact]
    public void New_settings_move_the_floor_and_notes_are_set_removed_and_limited()
    {
        var loop = New.Configure(Brief with { Exploration = 0.5 }, 0).OrThrow();
        Assert.Equal((0.02, 0.5), (New.Model.State.Policy.Floor, loop.Model.State.Policy.Floor));
        loop = Applied(Applied(loop, Noting(new("a", "1"), new("b", "2"))), Noting(new("a", null), new("b", "3")));
        Assert.Equal([KeyValuePair.Create("b", "3")], loop.Notes);
        Assert.Equal(0.5, loop.Settings.Exploration);
        loop.Apply(Noting([.. Enumerable.Range(0, LoopLimits.Notes).Select(i => new Note($"{i}", ""))]), 0)
            .IsRefused(ErrorCode.LimitExceeded, "notes");
    }

    [Fact]
    public void Loops_are_equal_only_if_they_were_told_the_same()
    {
        Assert.Equal(Variants(), Variants());
        Assert.Equal(Variants().Select(loop => loop.GetHashCode()), Variants().Select(loop => loop.GetHashCode()));
        Assert.Distinct(Variants().Select(loop => loop.Digest));
        Assert.All(Variants().Skip(1), loop => Assert.False(loop.Equals(New)));
        Assert.False(New.Equals(null));

        static Loop[] Variants() =>
            [
                New,
                Loop.Create(0, Brief with { DefaultReward = 1 }).OrThrow(),
                Loop.Create(0, Brief with { MaxOpenEvents = 1 }).OrThrow(),
                Ranked(New, "a"),
                Ranked(New, "b"),
                Ranked(New, "a", 1),
                Applied(New, new LoopCommand.Rank(Request("a") with { Deferred = true })),
                Rewarded(Ranked(New, "a"), "a"),
                Ranked(New, "a").Reward("a", 2, 0).OrThrow().Loop,
                Rewarded(New, "a"),
                Rewarded(New, "b"),
                New.Reset(0).OrThrow(),
                New.Import(New.Model.Teach([new([], "tea", 1)]).OrThrow(), 0).OrThrow(),
                Applied(New, new LoopCommand.EraseContexts()),
                Applied(New, Noting(new Note("a", "1"))),
                Applied(New, Noting(new Note("a", "2"))),
            ];
    }

    [Fact]
    public void The_memory_of_open_events_is_tracked_and_fills_a_loop()
    {
        var loop = Rewarded(Rewarded(Ranked(Ranked(New, "first"), "second", 500), "second", 500), "second", 1000);
        var open = Assert.Single(loop.Events.All());
        Assert.Equal(256 + (2 * "second".Length) + open.Answer.Length + open.Rows.Length + (32 * 2), loop.Events.Bytes);
        Assert.Equal(loop.Events.Bytes, OpenEvents.Restore(0, [], [open, open]).Bytes / 2);

        // Each of these counts as a mebibyte.
        var large = new OpenEvent("", 0, true, new byte[(1 << 20) - 256], []);
        var rank = new LoopCommand.Rank(Request("a"));
        Assert.Equal([false, true], ((int[])[2047, 2048]).Select(count => rank.FindsNoRoomIn(Holding(count))));

        Loop Holding(int count) => New with { Events = OpenEvents.Restore(0, [], [.. Enumerable.Repeat(large, count)]) };
    }

    [Fact]
    public void As_many_closed_ids_as_the_limit_are_all_remembered()
    {
        var closed = Enumerable.Repeat("old", OpenEvents.RememberedIds - 1).ToList();
        var events = OpenEvents.Restore(closed.Count, closed, [new("a", 0, true, [], [])]).CloseOldest();
        Assert.Equal(OpenEvents.RememberedIds, events.ClosedIds.Count());
    }

    [Fact]
    public void A_checkpoint_that_remembers_more_events_than_have_closed_is_damaged() =>
        Unwind.Catch(() => OpenEvents.Restore(0, ["old"], [])).IsRefused(ErrorCode.Damaged);

    [Fact]
    public void A_decision_enters_a_layer_only_of_the_model_that_made_it()
    {
        var settings = new BanditSettings { Policy = new Vcl { Doubling = true } };
        var layered = Bandit.Create(["tea", "cola"], FeatureEncoder.None, settings).OrThrow();
        var loop = Ranked(Loop.Create(0, Brief with { Exploration = 0 }).OrThrow().Import(layered, 0).OrThrow(), "a");
        Assert.Equal([1, 0], ((Loop[])[loop, loop.Import(layered, 0).OrThrow()]).Select(one => one.Tick(1000).Model.State.Layers[0].Size));
    }

    private static RankRequest Request(string id) => new(id, [], ["tea", "cola"]);

    private static LoopCommand.Configure Noting(params Note[] notes) => new(null, new(notes));

    private static Loop Applied(Loop loop, LoopCommand command, long now = 0) =>
        command.Check().Bind(_ => loop.Apply(command, now)).OrThrow().Loop;

    private static Loop Rewarded(Loop loop, string id, long now = 0) => loop.Reward(id, 1, now).OrThrow().Loop;

    private static Loop Ranked(Loop loop, string id, long now = 0, bool slots = false) =>
        loop.Rank(Request(id) with { Slots = slots ? [new("top", "tea"), new("side", "cola")] : [] }, now).OrThrow().Loop;
}
