using LanguageExt;
using PureBandit.Policies;
using PureBandit.Serving;

namespace PureBandit.Evaluation;

/// <summary>A policy to be evaluated on a log.</summary>
public abstract record Target
{
    private protected Target(string name) => Name = name;

    /// <summary>What the report calls it.</summary>
    public string Name { get; init; }

    /// <summary>
    /// A policy that starts from nothing and learns as the log goes on. It is scored on each event before it sees that event.
    /// </summary>
    public static Target Learning(Policy policy) => policy is null ? new NullTarget(nameof(policy)) : new LearningTarget(policy);

    /// <summary>A trained policy that learns no more.</summary>
    public static Target Frozen(PolicyState state) => state is null ? new NullTarget(nameof(state)) : new FrozenState(state);

    /// <summary>
    /// A trained bandit that learns no more. It encodes each event itself, so the events must come from <see cref="LoggedEvent.FromRow"/>.
    /// </summary>
    public static Target Frozen(Bandit bandit) => bandit is null ? new NullTarget(nameof(bandit)) : new FrozenBandit(bandit);

    /// <summary>
    /// Always the arm of this name, or for events without names the action of this index. Where it is not on offer, any action alike.
    /// </summary>
    public static Target Constant(string arm) => arm is null ? new NullTarget(nameof(arm)) : new ConstantTarget(arm);

    /// <summary>An outside policy, known only by one of each event's <see cref="LoggedEvent.Candidates"/>.</summary>
    internal static Target Candidate(string name, int index) => new CandidateTarget(name, index);

    /// <summary>What the application would have played by itself.</summary>
    internal static Target Baseline(string name) => new BaselineTarget(name);

    internal abstract Fin<IContender> Begin(Problem problem, double leastPropensity);

    /// <summary>The factories return no result, so a null argument is refused when the evaluation begins.</summary>
    private sealed record NullTarget(string Argument) : Target("null")
    {
        internal override Fin<IContender> Begin(Problem problem, double leastPropensity) => Refuse.Null($"A target's {Argument}");
    }

    private sealed record LearningTarget(Policy Policy) : Target(Policy.ToString())
    {
        internal override Fin<IContender> Begin(Problem problem, double leastPropensity) =>
            Policy.Start(problem).Map<IContender>(start => new LogLearner(start, start, leastPropensity));
    }

    private abstract record FixedTarget(string Label) : Target(Label), IContender
    {
        public abstract Fin<Play> WouldPlay(LoggedEvent logged, ulong draw);

        internal override Fin<IContender> Begin(Problem problem, double leastPropensity) => this;
    }

    private sealed record FrozenState(PolicyState State) : FixedTarget($"frozen {State.Policy}")
    {
        public override Fin<Play> WouldPlay(LoggedEvent logged, ulong draw) => Play.ByState(State, logged, draw);
    }

    private sealed record FrozenBandit(Bandit Bandit) : FixedTarget($"frozen {Bandit.State.Policy}")
    {
        public override Fin<Play> WouldPlay(LoggedEvent logged, ulong draw)
        {
            if (logged is not { Context: { } context, Offered: { } offered })
            {
                return Play.ByState(Bandit.State, logged, draw);
            }

            // It cannot play an arm that it has no model for.
            var (byName, takesAny) = (Bandit.Settings.Layout == ModelLayout.PerArm, Bandit.State.Problem.IsNamed);
            var playable = offered
                .Select((seat, index) => (Index: index, Arm: byName ? new Arm(seat.Arm.Name) : seat.Arm))
                .Where(seat => takesAny || seat.Arm.Features is not null || Bandit.Agent.Roster.Has(seat.Arm.Name))
                .ToList();
            return playable.Count == 0
                ? Play.StandIn(logged)
                : Bandit.With(Bandit.State.Typical(draw)).Explain(context, playable.Select(seat => seat.Arm)).Map(Placed);

            Play Placed(Explanation explained)
            {
                var probabilities = new double[offered.Count];
                foreach (var (seat, probability) in Enumerable.Zip(playable, Play.Probabilities(explained)))
                {
                    probabilities[seat.Index] = probability;
                }

                return Play.Spread(logged, probabilities);
            }
        }
    }

    private sealed record ConstantTarget(string Arm) : FixedTarget($"constant:{Arm}")
    {
        public override Fin<Play> WouldPlay(LoggedEvent logged, ulong draw) => Play.Always(logged, Arm);
    }

    private sealed record BaselineTarget(string Label) : FixedTarget(Label)
    {
        public override Fin<Play> WouldPlay(LoggedEvent logged, ulong draw) =>
            logged.Baseline is { } arm
                ? Play.Always(logged, arm)
                : Refuse.Because(ErrorCode.Unsupported, $"The log does not say what the baseline was. Name its arm with --constant.");
    }

    private sealed record CandidateTarget(string Label, int Index) : FixedTarget(Label)
    {
        public override Fin<Play> WouldPlay(LoggedEvent logged, ulong draw) => new Play(logged.Candidates[Index], null);
    }
}
