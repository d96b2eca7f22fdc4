using System.Collections.Immutable;
using PureBandit.Numerics;
using PureBandit.Policies;

namespace PureBandit.Serving;

/// <summary>
/// Where a bandit came from. <c>Journal.Record</c> is handed only the next bandit, and finds here the parent to check and the line to
/// write. It keeps the parts of the parent that an operation can change, and not the parent, which would hold on to its own past.
/// </summary>
internal sealed class Origin(Bandit parent, Operation operation, ImmutableArray<BanditEvent> events)
{
    private readonly Roster roster = parent.Roster;
    private readonly PolicyState state = parent.State;
    private readonly OpenDecisions open = parent.Open;
    private readonly Digest history = parent.History;
    private readonly double logWeight = parent.LogWeight;
    private readonly RewardHabit habit = parent.Habit;

    public Operation Operation => operation;

    public ImmutableArray<BanditEvent> Events => events;

    public Bandit ParentOf(Bandit next) =>
        next with
        {
            Roster = roster,
            State = state,
            Open = open,
            History = history,
            LogWeight = logWeight,
            Habit = habit,
        };
}
