using LanguageExt;
using PureBandit.Policies;

namespace PureBandit.Evaluation;

/// <summary>How a target would play one event.</summary>
/// <param name="OfLogged">Its probability of the logged action.</param>
/// <param name="OfEach">Its probability of each action, where that is known.</param>
/// <param name="IsStandIn">Whether it can play none of the actions, so that uniform play stands in for it.</param>
internal sealed record Play(double OfLogged, double[]? OfEach, bool IsStandIn = false)
{
    public static Play Spread(LoggedEvent logged, double[] probabilities) => new(probabilities[logged.Action], probabilities);

    public static Play StandIn(LoggedEvent logged) =>
        Spread(logged, [.. Enumerable.Repeat(1.0 / logged.Actions.Count, logged.Actions.Count)]) with { IsStandIn = true };

    public static Fin<Play> ByState(PolicyState state, LoggedEvent logged, ulong draw) =>
        state.Typical(draw).Explain(logged.Actions).TryGet(out var explained, out var failure)
            ? Spread(logged, Probabilities(explained))
            : failure;

    /// <summary>Always the arm of this name. Where it is not on offer, any action alike.</summary>
    public static Play Always(LoggedEvent logged, string? arm)
    {
        var probabilities = new double[logged.Actions.Count];
        for (var i = 0; i < probabilities.Length; i++)
        {
            probabilities[i] = logged.ArmName(i) == arm ? 1 : 0;
        }

        return probabilities.Contains(1) ? Spread(logged, probabilities) : StandIn(logged);
    }

    /// <summary>
    /// A policy that samples and knows no probabilities puts everything on its sample, which keeps the estimates unbiased.
    /// </summary>
    public static double[] Probabilities(Explanation explained)
    {
        var probabilities = new double[explained.Actions.Count];
        for (var i = 0; i < probabilities.Length; i++)
        {
            probabilities[i] = explained.Actions[i].Probability ?? (i == explained.Decision.Action ? 1 : 0);
        }

        return probabilities;
    }
}
