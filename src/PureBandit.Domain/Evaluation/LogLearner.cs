using LanguageExt;
using PureBandit.Numerics;
using PureBandit.Policies;

namespace PureBandit.Evaluation;

/// <summary>
/// A learning policy on a log, twice over. One copy is taught every event, and IPS and its kin score it.
/// The other sees only the events that rejection replay keeps (Li, Chu, Langford and Wang, 2011): those where it chooses the logged action,
/// thinned by (least propensity / propensity). Its history is then distributed as it would be live.
/// A policy that takes no logged rows has only the second copy.
/// </summary>
internal sealed record LogLearner(PolicyState? Taught, PolicyState Live, double LeastPropensity) : IContender
{
    public BoundedMean? Replayed { get; private init; } = default(BoundedMean);

    public Fin<Play> WouldPlay(LoggedEvent logged, ulong draw) => Play.ByState(Taught ?? Live, logged, draw);

    public Fin<IContender> Learn(LoggedEvent logged, ulong draw) =>
        Teach(logged).TryGet(out var taught, out var failure) && taught.Replay(logged, draw).TryGet(out var replayed, out failure)
            ? Fin<IContender>.Succ(replayed)
            : failure;

    private Fin<LogLearner> Teach(LoggedEvent logged) =>
        Taught is null ? this
        : logged.TeachTo(Taught).TryGet(out var taught, out var failure)
            ? this with { Taught = taught.MovedTo(taught.Learner, taught.Round + 1) }
        : failure.Kind == ErrorCode.Unsupported ? this with { Taught = null }
        : failure;

    private Fin<LogLearner> Replay(LoggedEvent logged, ulong draw) =>
        new RandomKey(draw, Purpose.Rejection, 0).Uniform(0) * logged.Propensity >= LeastPropensity
            ? this
            : Live.Reseeded(draw)
                .Choose(logged.Actions)
                .Bind(chosen => chosen.Decision.Action == logged.Action ? Keep(chosen.State, logged) : this);

    private Fin<LogLearner> Keep(PolicyState chosen, LoggedEvent logged) =>
        chosen.Learn(logged.Reward).Map(live => this with { Live = live, Replayed = Replayed!.Value.Add(logged.Reward, logged.Weight) });
}
