using LanguageExt;
using PureBandit.Policies;

namespace PureBandit.Instances;

/// <summary>The one run loop: a lazy fold of a policy over an instance's rounds. Runs, comparisons and replays all go through it.</summary>
public static class Simulation
{
    /// <summary>
    /// The run after each <paramref name="every"/> rounds, and after the last. Nothing is played until it is asked for, and nothing is
    /// kept. A failure ends the sequence, and names its round.
    /// </summary>
    public static IEnumerable<Fin<RunPoint>> Run(Policy policy, Instance instance, ulong seed = 0, long every = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(every);
        var started = policy is null || instance is null ? Refuse.Null("The policy or the instance") : policy.Start(instance.Problem, seed);
        return started.TryGet(out var start, out var failure) ? Run(start, instance!.Rounds(), every, instance.Delay) : [failure];
    }

    /// <summary>The run after its last round.</summary>
    public static Fin<RunPoint> Finish(Policy policy, Instance instance, ulong seed = 0) =>
        Run(policy, instance, seed, long.MaxValue).Last();

    internal static IEnumerable<Fin<RunPoint>> Run(PolicyState start, IEnumerable<Round> rounds, long every, int delay = 0)
    {
        using var source = rounds.GetEnumerator();
        var point = new RunPoint(start) { Late = delay > 0 ? new(delay) : null };
        while (true)
        {
            var result = Advance(point, source, every);
            if (result.TryGet(out var next, out _) && next.Rounds == point.Rounds)
            {
                if (point.Rounds == start.Round)
                {
                    yield return new Failure(ErrorCode.BadInput, "The instance has no rounds. Give it at least one.");
                }

                yield break;
            }

            yield return result;
            if (next is null)
            {
                yield break;
            }

            point = next;
        }
    }

    /// <summary>Only the state after the last of these rounds is seen, so they share one copy of the model.</summary>
    private static Fin<RunPoint> Advance(RunPoint from, IEnumerator<Round> rounds, long count)
    {
        var (state, totalReward, regret, history, reward) = (from.State, from.TotalReward, from.Regret, from.History, 0.0);
        var (late, draft, chosen) = (from.Late, Draft.For(state.Learner, count), default(PolicyState));
        try
        {
            for (; count > 0 && rounds.MoveNext(); count--)
            {
                var round = rounds.Current;
                if (!state.Choose(round.Actions).TryGet(out var step, out var failure))
                {
                    return failure.Within($"Round {state.Round + 1}");
                }

                (var decision, chosen) = step;
                reward = round.Reward(decision.Action);
                totalReward += reward;
                regret += round.Regret(decision.Action);
                history = history.Add(decision).Add(reward);
                if (!(late?.After(chosen, reward, draft) ?? chosen.Learn(reward, draft).Map(AtOnce)).TryGet(out var after, out failure))
                {
                    return failure.Within($"Round {chosen.Round}");
                }

                (state, late) = after;
            }
        }
        catch (BanditException unreadableRound)
        {
            return unreadableRound.Failure;
        }

        return chosen is null
            ? from
            : new RunPoint(state)
            {
                Decision = chosen.Pending!,
                Actions = chosen.PendingActions,
                Reward = reward,
                TotalReward = totalReward,
                Regret = regret,
                History = history,
                Late = late,
            };

        static (PolicyState, LateRewards?) AtOnce(PolicyState learned) => (learned, null);
    }
}
