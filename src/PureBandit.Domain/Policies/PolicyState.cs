using System.Runtime.CompilerServices;
using LanguageExt;
using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>
/// A policy between two steps. No method changes it: each returns the next state, or a failure, and the old state stays valid for ever.
/// Two states are equal when their settings, all that they have learned, and their pending choices are.
/// </summary>
public sealed partial record PolicyState
{
    private readonly Setup setup;

    internal PolicyState(Policy policy, Problem problem, ulong seed, Learner learner)
        : this(new Setup(policy, problem, seed), learner, 0, null, null) { }

    private PolicyState(Setup setup, Learner learner, long round, Decision? pending, ActionSet? pendingActions) =>
        (this.setup, Learner, Round, Pending, PendingActions) = (setup, learner, round, pending, pendingActions);

    /// <summary>The settings.</summary>
    public Policy Policy => setup.Policy;

    /// <summary>The problem that it was started on.</summary>
    public Problem Problem => setup.Problem;

    /// <summary>The seed of its random draws.</summary>
    public ulong Seed => setup.Seed;

    /// <summary>How many choices it has made.</summary>
    public long Round { get; }

    /// <summary>The last choice, while it awaits its reward.</summary>
    public Decision? Pending { get; }

    /// <summary>
    /// The model of all rounds. It is null for policies that have only layers, such as <c>vcl</c>, and for those with no model.
    /// </summary>
    public RewardModel? Model => Learner.AllRounds;

    /// <summary>The layers 0 to ζ₀ of a layered policy. Other policies have none.</summary>
    public IReadOnlyList<Layer> Layers => Learner.Layers;

    internal Learner Learner { get; }

    internal ActionSet? PendingActions { get; }

    /// <summary>
    /// (state, observation) → (action, state'): <see cref="Learn(double)"/> from the last reward, if any, then <see cref="Choose"/>.
    /// </summary>
    public Fin<(Decision Decision, PolicyState State)> Step(Observation observation) =>
        Step(observation.Actions, observation.LastReward, holdsChoice: true, []);

    /// <summary>Picks one of the actions. If the choice before it is still pending, that one goes without a reward.</summary>
    public Fin<(Decision Decision, PolicyState State)> Choose(ActionSet actions) => Step(new(actions));

    /// <summary>Takes in the reward of the pending choice.</summary>
    public Fin<PolicyState> Learn(double reward) => Learn(reward, null);

    /// <summary>The choice that <see cref="Choose"/> would make, with every action's score.</summary>
    public Fin<Explanation> Explain(ActionSet actions) =>
        CheckActions(actions) ?? Unwind.Catch(() =>
        {
            var notes = new ActionScore[actions.Count];
            var decision = Decide(Learner, actions, notes);
            for (var i = 0; i < notes.Length && decision.Propensity == 1; i++)
            {
                notes[i] = notes[i] with { Probability = i == decision.Action ? 1 : 0 };
            }

            return new Explanation(decision, new ValueList<ActionScore>(notes));
        });

    /// <summary>The policy and its round.</summary>
    public override string ToString() => InvariantText.Format($"{Policy} after round {Round}");

    /// <summary><see cref="Choose"/> for a caller that keeps the choice itself, so the next state has none pending.</summary>
    internal Fin<(Decision Decision, PolicyState State)> Play(ActionSet actions, Span<ActionScore> scores) =>
        Step(actions, null, holdsChoice: false, scores);

    /// <summary>With a draft, the states before the batch's last must be dropped unseen.</summary>
    internal Fin<PolicyState> Learn(double reward, Draft? draft)
    {
        if (CheckReward(reward) is { } failure)
        {
            return failure;
        }

        try
        {
            return MovedTo(Learned(reward, draft), Round);
        }
        catch (BanditException refused)
        {
            return refused.Failure;
        }
    }

    /// <summary>Takes in an outcome, or a revision, with the row as its features.</summary>
    internal Fin<PolicyState> LearnRow(ActionRow row, in Outcome outcome)
    {
        try
        {
            return WithLearner(row.Teach(Learner, outcome));
        }
        catch (BanditException refused)
        {
            return refused.Failure;
        }
    }

    /// <summary>This policy, problem and seed, at another point of a run.</summary>
    internal PolicyState MovedTo(Learner learner, long round, Decision? pending = null, ActionSet? actions = null) =>
        new(setup, learner, round, pending, actions);

    /// <summary>What is learned apart from the pending choice leaves it pending.</summary>
    internal PolicyState WithLearner(Learner learner) => MovedTo(learner, Round, Pending, PendingActions);

    /// <summary>All that was learned, under another floor. The floor's wrapper holds no state.</summary>
    internal Fin<PolicyState> WithFloor(double floor)
    {
        var policy = Policy with { Floor = floor };
        var inner = Learner is Floored { Purpose: Purpose.Floor } floored ? floored.Inner : Learner;
        return Refuse
            .If(policy.Check())
            .Map(_ => new PolicyState(setup with { Policy = policy }, policy.UnderFloor(inner), Round, Pending, PendingActions));
    }

    internal PolicyState Reseeded(ulong seed) => new(setup with { Seed = seed }, Learner, Round, Pending, PendingActions);

    /// <summary>For one choice of many that are all made from this state, as in an evaluation. See <see cref="Turn.IsTypical"/>.</summary>
    internal PolicyState Typical(ulong seed) => new(setup with { Seed = seed, IsTypical = true }, Learner, Round, Pending, PendingActions);

    /// <summary>Adds the round and every learned bit to a digest.</summary>
    internal Digest Fingerprint(Digest digest)
    {
        Learner.Transfer(
            new(word =>
            {
                digest = digest.Add(word);
                return word;
            })
        );
        return digest.Add(Round);
    }

    /// <summary>The state between the two halves is never seen, so it is not made.</summary>
    private Fin<(Decision Decision, PolicyState State)> Step(ActionSet actions, double? reward, bool holdsChoice, Span<ActionScore> scores)
    {
        if (((reward.HasValue ? CheckReward(reward.GetValueOrDefault()) : null) ?? CheckActions(actions)) is { } failure)
        {
            return failure;
        }

        try
        {
            var learner = reward.HasValue ? Learned(reward.GetValueOrDefault(), null) : Learner;
            var decision = Decide(learner, actions, scores);
            return (decision, MovedTo(learner.Played(decision), Round + 1, holdsChoice ? decision : null, holdsChoice ? actions : null));
        }
        catch (BanditException refused)
        {
            return refused.Failure;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Failure? CheckReward(double reward) =>
        Pending is null
            ? new(ErrorCode.NoPendingChoice, "A reward came with no choice before it. Call Choose first, and Learn once for each choice.")
            : Limits.CheckNumber(reward, "The reward");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Failure? CheckActions(ActionSet actions) =>
        ActionStore.CheckFit(actions, Problem.Dimension, Problem.Kind) ?? Policy.CheckRound(Problem, actions, Round + 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Decision Decide(Learner learner, ActionSet actions, Span<ActionScore> notes)
    {
        var decision = learner.Choose(new(actions, Round + 1, Seed, notes) { IsTypical = setup.IsTypical });
        var playable =
            (uint)decision.Action < (uint)actions.Count
            && double.IsFinite(decision.Mean + decision.Width)
            && (decision.Propensity.GetValueOrDefault() is > 0 and <= 1 || !decision.Propensity.HasValue)
            && double.IsFinite(decision.Scale.GetValueOrDefault());
        return !playable ? throw Unplayable(decision, actions.Count)
            : decision.Round == Round + 1 ? decision
            : decision with { Round = Round + 1 };
    }

    private BanditException Unplayable(Decision decision, int count) =>
        Unwind.Because(
            ErrorCode.Incompatible,
            $"{Policy.Name} chose action {decision.Action} of {count}, with mean {decision.Mean}, width {decision.Width} and propensity "
                + $"{decision.Propensity}. A learner must give an index from 0, finite scores, and a propensity in (0, 1] or none."
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Learner Learned(double reward, Draft? draft)
    {
        var outcome = new Outcome(PendingActions!.Arm(Pending!.Action), reward, 1, Pending) { Draft = draft };
        return PendingActions.Store.Teach(Learner, Pending.Action, in outcome);
    }

    private sealed record Setup(Policy Policy, Problem Problem, ulong Seed, bool IsTypical = false);
}
