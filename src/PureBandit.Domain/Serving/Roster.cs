using System.Numerics;
using LanguageExt;
using PureBandit.Numerics;

namespace PureBandit.Serving;

/// <summary>An arm, and the number by which the policy knows it: −1 for one that is offered without having been added.</summary>
internal readonly record struct Seat(Arm Arm, int Slot);

/// <summary>
/// A bandit's arms by slot. A removed arm leaves its slot empty for the next new one, so the models do not grow with turnover.
/// </summary>
internal sealed record Roster
{
    private readonly Derived<Dictionary<string, int>> slotByName;

    private Roster(ValueList<Arm?> slots, ValueList<Seat> seats) =>
        (Slots, Seats, slotByName) = (slots, seats, new(seats.ToDictionary(seat => seat.Arm.Name, seat => seat.Slot)));

    public ValueList<Arm?> Slots { get; }

    public ValueList<Seat> Seats { get; }

    /// <summary>How often each slot was emptied, so that a merge can tell an arm that was added again from one that stayed.</summary>
    public ValueList<int> Removals { get; init; } = ValueList<int>.Empty;

    public static Fin<Roster> Create(ValueList<Arm?> slots) =>
        from few in Refuse.Unless(
            slots.Count <= Limits.Actions,
            ErrorCode.LimitExceeded,
            $"There are over {Limits.Actions} arms. Remove some."
        )
        from seats in Distinct(Taken(slots))
        select new Roster(slots, seats);

    public bool Has(string name) => slotByName.Value.ContainsKey(name);

    public Fin<int> SlotOf(string name) =>
        name is null ? Refuse.Null("The arm's name")
        : slotByName.Value.TryGetValue(name, out var slot) ? slot
        : Unknown(name);

    public Fin<Roster> Add(Arm arm) =>
        Create(Slots.With(Slots.TakeWhile(taken => taken is not null).Count(), arm)).Map(roster => roster with { Removals = Removals });

    public Roster Remove(int slot, bool isCounted)
    {
        var slots = Slots.With(slot, null);
        return new(slots, Taken(slots)) { Removals = isCounted ? Removals.With(slot, RemovalsOf(slot) + 1) : Removals };
    }

    /// <summary>Whether the arm that an ancestor had in this seat has been here ever since.</summary>
    public bool Kept(Roster ancestor, Seat seat) => Seated(seat) && RemovalsOf(seat.Slot) == ancestor.RemovalsOf(seat.Slot);

    public bool Seated(Seat seat) => seat.Slot < Slots.Count && Slots[seat.Slot]?.Name == seat.Arm.Name;

    /// <summary>An arm with features of its own is taken as it is. One without is the roster's, unless a name alone is enough.</summary>
    public Fin<Seat> Resolve(Arm arm, bool nameIsEnough) =>
        slotByName.Value.TryGetValue(arm.Name, out var slot) ? new Seat(arm.Features is null ? Slots[slot]! : arm, slot)
        : arm.Features is not null || nameIsEnough ? new Seat(arm, -1)
        : Unknown(arm.Name);

    public static Fin<ValueList<Seat>> Distinct(ValueList<Seat> seats)
    {
        // Each place holds a seat's index plus one. A HashSet would read every name again, and be garbage after each request.
        using var room = new Scratch<int>(stackalloc int[Scratch.OnStack], (int)BitOperations.RoundUpToPowerOf2((uint)(4 * seats.Count)));
        var mask = room.Span.Length - 1;
        room.Span.Clear();
        for (var i = 0; i < seats.Count; i++)
        {
            var own = seats[i].Arm.Named;
            var place = own.IdHash & mask;
            for (; room.Span[place] > 0; place = (place + 1) & mask)
            {
                if (seats[room.Span[place] - 1].Arm.Named is var other && other.IdHash == own.IdHash && other.Id == own.Id)
                {
                    return Refuse.Because(ErrorCode.DuplicateArm, $"Two arms are named {Spelling.Quote(own.Id)}. Give each its own name.");
                }
            }

            room.Span[place] = i + 1;
        }

        return seats;
    }

    private static ValueList<Seat> Taken(ValueList<Arm?> slots) =>
        slots.Select((arm, slot) => new Seat(arm!, slot)).Where(seat => seat.Arm is not null).ToValueList();

    private int RemovalsOf(int slot) => slot < Removals.Count ? Removals[slot] : 0;

    private Failure Unknown(string name) =>
        Refuse.Lazily(ErrorCode.UnknownArm, () =>
            $"There is no arm {Spelling.Quote(name)}. {Spelling.Hint(name, Seats.Select(seat => seat.Arm.Name))}"
        );
}
