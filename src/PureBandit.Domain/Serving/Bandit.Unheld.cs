using LanguageExt;
using PureBandit.Features;
using PureBandit.Policies;

namespace PureBandit.Serving;

// For a caller that holds its own open decisions and keeps its own journal, as Loop does.
public sealed partial record Bandit
{
    /// <summary>Chooses, with every arm's score and probability from the same pass, and opens no decision.</summary>
    internal Fin<(Explanation Explanation, Bandit Next)> ChooseUnheld(Context context, ValueList<Arm>? among) =>
        from explanation in Explain(context, among)
        from learner in Unwind.Catch(() => State.Learner.Played(explanation.Decision))
        select (explanation, this with { State = State.MovedTo(learner, State.Round + 1), History = History.Add(explanation.Decision) });

    /// <summary>Learns the reward of a decision that this bandit made. With no decision, the row counts as a logged one.</summary>
    internal Fin<Bandit> LearnUnheld(Context context, Arm arm, double reward, Decision? decision) =>
        from valid in Refuse.If(Limits.CheckNumber(reward, "The reward"))
        from seats in SeatsFor([arm])
        from actions in ActionsFor(context, seats)
        from state in State.LearnRow(actions.Store.Row(0), seats[0].Slot, reward, decision)
        select this with
        {
            State = state,
            LogWeight = LogWeightAfterRow,
            History = History.Add(reward),
        };

    /// <summary>The same learning, under another floor.</summary>
    internal Fin<Bandit> WithFloor(double floor) =>
        State.WithFloor(floor).Map(state => this with { State = state, Settings = Settings with { Policy = state.Policy } });

    /// <summary>The same learning, with encoders that pass over the features that they have no column for.</summary>
    internal Bandit IgnoringUnknown()
    {
        var encoder = Encoder with { Contexts = Features.IgnoringUnknown(), Arms = Encoder.Arms?.IgnoringUnknown() };
        return this with { Encoder = encoder, Settings = Settings with { ArmFeatures = encoder.Arms } };
    }
}
