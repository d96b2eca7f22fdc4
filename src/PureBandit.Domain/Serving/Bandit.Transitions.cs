using System.Collections.Immutable;
using System.Runtime.InteropServices;
using LanguageExt;
using PureBandit.Features;
using PureBandit.Numerics;
using PureBandit.Policies;

namespace PureBandit.Serving;

// (bandit, operation) → (bandit', events). Every public change, and the replay of a journal, comes through Apply.
public sealed partial record Bandit
{
    /// <summary>What marks an operation in the history. Digests depend on these numbers.</summary>
    private enum HistoryTag
    {
        Expire = 1,
        Teach = 2,
        Forget = 3,
        AddArm = 4,
        RemoveArm = 5,
    }

    /// <summary>
    /// The reward that an open decision is taken to have earned until the real one comes. <see cref="Habit"/> says from when.
    /// </summary>
    private double? AssumedReward => Rules != Rules.Format1 && State.Learner.TakesRevisions ? Settings.ExpiredReward : null;

    private Learning NothingLearned => new(State, LogWeight);

    /// <summary>A half-life may make the policy forget as it learns its next row.</summary>
    private double LogWeightAfterRow => FadedBy(State.Learner.NextFading);

    internal Fin<Transition> Apply(Operation operation) =>
        operation switch
        {
            Operation.Choose(var context, var count, var among) => Chosen(context, count, among),
            Operation.Reward(var id, var reward) => Rewarded(id, reward),
            Operation.Expire(var id) => ExpiredOnRequest(id),
            Operation.AddArm(var arm) => Eventless(WithArm(arm)),
            Operation.RemoveArm(var name) => Eventless(Roster.SlotOf(name).Bind(WithoutArm)),
            Operation.Teach(var rows) => Eventless(Taught(rows, Draft.For(State.Learner, rows.Count))),
            Operation.Forget(var keep) => Eventless(Forgotten(keep)),
            Operation.Merge(var other, var ancestor) => Eventless(Merged(other, ancestor)),
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };

    private static Fin<Transition> Eventless(Fin<Bandit> next) => next.Map(bandit => new Transition(bandit));

    private Fin<Bandit> Taught(ValueList<LoggedRow> rows, Draft? draft) =>
        Tagged(HistoryTag.Teach, rows.Count)
            .Through(
                rows.Index(),
                (bandit, row) =>
                    bandit
                        .Taught(row.Item, draft)
                        .MapFailure(failure => failure.Kind == ErrorCode.Unsupported ? failure : failure.Within($"Row {row.Index + 1}"))
            );

    private Fin<Bandit> Taught(LoggedRow row, Draft? draft) =>
        from seats in SeatsFor([row.Arm])
        from actions in ActionsFor(row.Context, seats)
        from state in State.Teach(actions, 0, row.Reward, row.Weight, draft)
        select this with
        {
            State = state,
            LogWeight = LogWeightAfterRow,
            History = History.Add(row.Reward).Add(row.Weight),
        };

    private Fin<Bandit> Forgotten(double keep) =>
        State.Forget(keep).Map(state => (this with { State = state, LogWeight = FadedBy(keep) }).Tagged(HistoryTag.Forget, keep));

    private Bandit Tagged(HistoryTag tag, double detail) => this with { History = History.Add((long)tag).Add(detail) };

    private double FadedBy(double keep) => keep == 1 || AssumedReward is null ? LogWeight : LogWeight + PortableMath.Log(keep);

    /// <summary>The seats of arms that the policy can choose between.</summary>
    private Fin<ValueList<Seat>> Choosable(ValueList<Arm>? among) =>
        Encoder.Arms is null || Rules == Rules.Format1 || State is { Model: null, Layers.Count: 0 }
            ? SeatsFor(among)
            : SeatsFor(among).Bind(Encoder.ToldApart);

    /// <summary>Every request comes this way, so here and in <see cref="Rewarded"/> the steps are chained without closures.</summary>
    private Fin<Transition> Chosen(Context context, int count, ValueList<Arm>? among) =>
        count < 1 ? Refuse.Because(ErrorCode.InvalidSetting, $"The count is {count}. Ask for 1 or more.")
        : !Choosable(among).TryGet(out var offered, out var failure) ? failure
        : !ActionsFor(context, offered).TryGet(out var actions, out failure) ? failure
        : Picked(context, offered, actions, Math.Min(count, offered.Count)).Bind(Settled);

    /// <summary>Each pick is made among the arms that the one before it left.</summary>
    private Fin<Transition> Picked(Context context, ValueList<Seat> offered, ActionSet all, int count)
    {
        var (events, state, open, history) = (new BanditEvent[count], State, Open, History);
        var (actions, taken) = (count == 1 ? all : RemainingActions.AllOf(all), ImmutableStack<int>.Empty);
        for (var i = 0; i < count; i++)
        {
            if (!state.ChooseUnheld(actions).TryGet(out var step, out var failure))
            {
                return failure;
            }

            var (decision, remaining) = (step.Decision, actions.Store as RemainingActions);
            var place = remaining?.Place(decision.Action) ?? decision.Action;
            events[i] = new BanditEvent.Chose(new(offered[place].Arm.Name, decision), state, context, offered, taken);
            open = open.Add(new(decision, offered[place].Slot, all.Store.Row(place)));
            (state, history) = (step.State, history.Add(decision));
            (actions, taken) = i + 1 < count ? (remaining!.Without(decision.Action), taken.Push(place)) : (actions, taken);
        }

        var next = this with { State = state, Open = open, History = history };
        return new Transition(next, ImmutableCollectionsMarshal.AsImmutableArray(events));
    }

    /// <summary>What follows once all of a list are picked: their assumed rewards are learned, and old decisions expire.</summary>
    private static Fin<Transition> Settled(Transition picked) =>
        !picked.Next.Assumed().TryGet(out var assumed, out var failure) ? failure
        : !assumed.Expired(assumed.State.Round - assumed.Settings.MaxAge ?? 0).TryGet(out var expired, out failure) ? failure
        : picked.Then(expired);

    private Fin<Bandit> Assumed() => AssumedReward is { } assumed ? Assumed(assumed) : this;

    private Fin<Bandit> Assumed(double assumed)
    {
        var (after, through) = (Habit.AssumedThrough, Habit.DueThrough(State.Round));
        var draft = Draft.For(State.Learner, (int)Math.Min(through - after, OpenCount));
        return (this with { Habit = Habit with { AssumedThrough = through } }).Through(
            Open.Between(after, through),
            (bandit, open) =>
                from learned in bandit.Learned(open, assumed, draft)
                select bandit with
                {
                    State = learned.State,
                    LogWeight = learned.LogWeight,
                    Open = bandit.LogWeight == 0 ? bandit.Open : bandit.Open.Add(open with { LogWeight = bandit.LogWeight }),
                }
        );
    }

    private double? AssumedOf(OpenDecision open) => open.Decision.Round <= Habit.AssumedThrough ? AssumedReward : null;

    private Fin<Transition> Rewarded(long id, double reward) =>
        !Open.Find(id, State.Round).TryGet(out var open, out var failure) ? failure
        : Limits.CheckNumber(reward, "The reward") is { } invalid ? invalid
        : !LearnedOrRevised(open, reward).TryGet(out var learned, out failure) ? failure
        : new Transition(
            this with
            {
                State = learned.State,
                LogWeight = learned.LogWeight,
                Open = Open.Rewarded(id),
                Habit = AssumedReward is null ? Habit : Habit.AfterReward(id, State.Round),
                History = History.Add(id).Add(reward),
            },
            [new BanditEvent.Rewarded(id, reward)]
        );

    private Fin<Transition> ExpiredOnRequest(long throughId) =>
        Expired(throughId).Map(done => done with { Next = done.Next.Tagged(HistoryTag.Expire, throughId) });

    private Fin<Transition> Expired(long throughId) =>
        Open.MayHaveDue(throughId, Settings.MaxOpen) ? Expired(Open.Due(throughId, Settings.MaxOpen)) : new Transition(this);

    private Fin<Transition> Expired(ValueList<OpenDecision> due) =>
        from next in this.Through(due, (bandit, open) => bandit.Expired(open))
        select new Transition(next, [.. due.Select(open => new BanditEvent.Expired(open.Decision.Round, Settings.ExpiredReward))]);

    private Fin<Bandit> Expired(OpenDecision open) =>
        from learned in AssumedOf(open) is null && Settings.ExpiredReward is { } reward ? Learned(open, reward) : NothingLearned
        select this with
        {
            State = learned.State,
            LogWeight = learned.LogWeight,
            Open = Open.Expired(open.Decision.Round),
            History = History.Add(open.Decision.Round).Add(Settings.ExpiredReward ?? 0),
        };

    private Fin<Learning> LearnedOrRevised(OpenDecision open, double reward) =>
        AssumedOf(open) is { } assumed ? Revised(open, assumed, reward) : Learned(open, reward);

    private Fin<Learning> Learned(OpenDecision open, double reward, Draft? draft = null) =>
        open.Row is null ? NothingLearned
        : State.LearnRow(open.Row, new(open.Slot, reward, 1, open.Decision) { Draft = draft }).TryGet(out var state, out var failure)
            ? new Learning(state, LogWeightAfterRow)
        : failure;

    /// <summary>Moves the row's reward from the assumed one to the real one, at the weight that forgetting has left it.</summary>
    private Fin<Learning> Revised(OpenDecision open, double assumed, double reward) =>
        open.Row is not null
        && reward != assumed
        && PortableMath.Exp(LogWeight - open.LogWeight) is var weight
        && weight >= 1 / Limits.Weight
            ? State
                .LearnRow(open.Row, new(open.Slot, reward, weight, open.Decision) { Replaces = assumed })
                .Map(state => new Learning(state, LogWeight))
            : NothingLearned;

    /// <summary>The part of a bandit that a reward changes.</summary>
    private readonly record struct Learning(PolicyState State, double LogWeight);
}
