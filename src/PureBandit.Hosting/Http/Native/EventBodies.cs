using System.ComponentModel;
using PureBandit.Hosting.Writers;
using PureBandit.Loops;

namespace PureBandit.Hosting.Http.Native;

internal sealed record RankCall(
    [property: Description("The candidates. The first that is not excluded is the baseline: what you would choose yourself.")]
        OfferedAction[] Actions,
    [property: Description("What describes the visitor. Text is a category, and a number is a magnitude.")] JsonFeatures? Context = null,
    [property: Description("Your own name for the event, which makes a retry safe. By default one is made up.")] string? EventId = null,
    [property: Description("Who the visitor is, for holdout and sticky. Only a keyed hash is stored.")] string? VisitorId = null,
    [property: Description("The ids of actions that must not be chosen.")] string[]? Exclude = null,
    [property: Description("Whether the event counts only if it is activated inside its wait.")] bool? Deferred = null,
    [property: Description("The places to fill, most valuable first, each with a different action.")] OfferedSlot[]? Slots = null
)
{
    public RankRequest ToRequest()
    {
        var request = new RankRequest(EventId ?? LoopClient.NewEventId(), Context?.Context ?? [], Array.ConvertAll(Actions, one => one.Arm))
        {
            Excluded = Exclude ?? [],
            Deferred = Deferred ?? false,
            VisitorId = VisitorId,
            HasMadeUpId = EventId is null,
        };
        return Slots is null ? request : request with { Slots = OfferedSlot.WithBaselines(Slots, request) };
    }
}

internal enum Group
{
    Loop,
    Holdout,
}

internal sealed record RankAnswer(
    [property: Description("The id to give with rewards. On a sticky loop, it may be that of the visitor's earlier event.")] string EventId,
    [property: Description("The action to show. With slots, the first slot's.")] string Action,
    [property: Description("The chance that it had of being chosen, which is not its expected reward.")] double Probability,
    [property: Description("A visitor in the holdout always gets the baseline.")] Group Group,
    [property: Description("What goes in each slot, in the order of the request.")] SlotChoice[] Slots
)
{
    public static RankAnswer From(Ranking ranking) =>
        new(
            ranking.EventId,
            ranking.Action,
            ranking.Placements[0].Propensity,
            ranking.IsHeldOut ? Group.Holdout : Group.Loop,
            [.. ranking.Placements.Where(one => one.Slot.Length > 0).Select(one => new SlotChoice(one.Slot, one.Action, one.Propensity))]
        );
}

internal sealed record SlotChoice(
    string Id,
    string Action,
    [property: Description("The chance that it had, given the earlier slots' actions.")] double Probability
);

internal sealed record RewardCall(
    string EventId,
    [property: Description("What the event earned, such as 1 for a click. More is better.")] double Value,
    [property: Description("The slot that earned it. By default, the first.")] string? Slot = null,
    [property: Description("Your own name for this call. A retry with the same id and value counts once.")] string? RequestId = null
)
{
    public LoopCommand.Reward ToCommand() => new(EventId, new([new(Slot, Value)]), RequestId);
}

internal sealed record ActivateCall(string EventId);

internal sealed record ReceiptAnswer(
    [property: Description("It counts, it had come before, the wait had ended, or no such event or slot is known yet.")] Receipt Receipt
);
