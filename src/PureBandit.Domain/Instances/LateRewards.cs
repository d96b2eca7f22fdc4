using System.Collections.Immutable;
using LanguageExt;
using PureBandit.Policies;

namespace PureBandit.Instances;

/// <summary>The rewards of a run that are still on their way. Each arrives after <paramref name="Delay"/> more choices.</summary>
internal sealed record LateRewards(int Delay)
{
    private ImmutableQueue<(ActionRow Row, int Arm, double Reward, Decision Decision)> Waiting { get; init; } = [];

    /// <summary>Sends the pending choice's reward on its way, and delivers the one that is due.</summary>
    public Fin<(PolicyState State, LateRewards? Late)> After(PolicyState chosen, double reward, Draft? draft)
    {
        var (actions, decision, state) = (chosen.PendingActions!, chosen.Pending!, chosen.MovedTo(chosen.Learner, chosen.Round));
        var waiting = Waiting.Enqueue((actions.Store.Row(decision.Action), actions.Arm(decision.Action), reward, decision));
        var due = waiting.Peek();
        return due.Decision.Round + Delay > decision.Round
            ? (state, this with { Waiting = waiting })
            : state
                .LearnRow(due.Row, new(due.Arm, due.Reward, 1, due.Decision) { Draft = draft })
                .Map<(PolicyState, LateRewards?)>(next => (next, this with { Waiting = waiting.Dequeue() }));
    }
}
