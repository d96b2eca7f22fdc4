using LanguageExt;
using PureBandit.Features;

namespace PureBandit.Serving;

/// <summary>An arm, and the number by which the policy knows it: −1 for one that is offered without having been added.</summary>
internal readonly record struct Seat(Arm Arm, int Number)
{
    /// <summary>An arm that was added keeps its hashed features here, since the caller's own may be offered to another kind of model.</summary>
    private Derived<NamedAction?> Kept { get; init; }

    public NamedAction Named => Kept.Value ?? new(Arm.Name, Arm.Features);

    public Seat Keeping() => this with { Kept = new(Named) };
}

/// <summary>
/// A bandit's arms by number. A removed arm leaves its number to the next new one, so the models do not grow with turnover.
/// </summary>
internal sealed record Roster
{
    private readonly Derived<Dictionary<string, Seat>> seatByName;

    private Roster(ValueList<Arm?> arms, ValueList<Seat> seats) =>
        (ByNumber, Seats, seatByName) = (arms, seats, new(seats.ToDictionary(seat => seat.Arm.Name)));

    public ValueList<Arm?> ByNumber { get; }

    public ValueList<Seat> Seats { get; }

    /// <summary>How often each number was given up, so that a merge can tell an arm that was added again from one that stayed.</summary>
    public ValueList<int> Removals { get; init; } = ValueList<int>.Empty;

    public static Fin<Roster> Create(ValueList<Arm?> arms) =>
        from few in Refuse.Unless(
            arms.Count <= Limits.Actions,
            ErrorCode.LimitExceeded,
            $"There are over {Limits.Actions} arms. Remove some."
        )
        from seats in Distinct(Taken(arms))
        select new Roster(arms, seats);

    public bool Has(string name) => seatByName.Value.ContainsKey(name);

    public Fin<int> NumberOf(string name) =>
        name is null ? Refuse.Null("The arm's name")
        : seatByName.Value.TryGetValue(name, out var seat) ? seat.Number
        : Unknown(name);

    public Fin<Roster> Add(Arm arm) =>
        Create(ByNumber.With(ByNumber.TakeWhile(taken => taken is not null).Count(), arm))
            .Map(roster => roster with { Removals = Removals });

    public Roster Remove(int number, bool isCounted)
    {
        var arms = ByNumber.With(number, null);
        return new(arms, Taken(arms)) { Removals = isCounted ? Removals.With(number, RemovalsOf(number) + 1) : Removals };
    }

    /// <summary>Whether the arm that an ancestor had in this seat has been here ever since.</summary>
    public bool Kept(Roster ancestor, Seat seat) => Seated(seat) && RemovalsOf(seat.Number) == ancestor.RemovalsOf(seat.Number);

    public bool Seated(Seat seat) => seat.Number < ByNumber.Count && ByNumber[seat.Number]?.Name == seat.Arm.Name;

    /// <summary>An arm with features of its own is taken as it is. One without is the roster's, unless a name alone is enough.</summary>
    public Fin<Seat> Resolve(Arm arm, bool nameIsEnough) =>
        seatByName.Value.TryGetValue(arm.Name, out var seat)
            ? (arm.Features is null || ReferenceEquals(arm, seat.Arm) ? seat : new(arm, seat.Number))
        : arm.Features is not null || nameIsEnough ? new Seat(arm, -1)
        : Unknown(arm.Name);

    public static Fin<ValueList<Seat>> Distinct(ValueList<Seat> seats)
    {
        var names = new System.Collections.Generic.HashSet<string>(seats.Count);
        foreach (var (arm, _) in seats.Span)
        {
            if (!names.Add(arm.Name))
            {
                return Refuse.Because(ErrorCode.DuplicateArm, $"Two arms are named {Spelling.Quote(arm.Name)}. Give each its own name.");
            }
        }

        return seats;
    }

    private static ValueList<Seat> Taken(ValueList<Arm?> arms) =>
        arms.Index().Where(arm => arm.Item is not null).Select(arm => new Seat(arm.Item!, arm.Index).Keeping()).ToValueList();

    private int RemovalsOf(int number) => number < Removals.Count ? Removals[number] : 0;

    private Failure Unknown(string name) =>
        Refuse.Lazily(ErrorCode.UnknownArm, () =>
            $"There is no arm {Spelling.Quote(name)}. {Spelling.Hint(name, Seats.Select(seat => seat.Arm.Name))}"
        );
}
