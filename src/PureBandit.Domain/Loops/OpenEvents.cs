using System.Collections.Immutable;

namespace PureBandit.Loops;

/// <summary>A reward for the placement at an index, a hash of the request that brought it or 0, and when it came.</summary>
internal readonly record struct Received(int Placement, double Value, long Request, long At);

/// <summary>
/// An event inside its wait. The rows are what the model will learn from, packed; there are none if it is to learn nothing.
/// </summary>
internal sealed record OpenEvent(string Id, long RankedAt, bool IsActive, byte[] Answer, byte[] Rows)
{
    /// <summary>The objects' headers, and the nodes of the collections.</summary>
    private const int Overhead = 256;

    public ValueList<Received> Rewards { get; init; } = ValueList<Received>.Empty;

    /// <summary>The keyed hash of the visitor's id, or of the event's if there was none.</summary>
    public ulong Visitor { get; init; }

    /// <summary>Whether the visitor's next ranks return this event.</summary>
    public bool IsSticky { get; init; }

    public int Experiment { get; init; }

    /// <summary>The ids of the later ranks that returned this event, newest first.</summary>
    public ImmutableStack<string> Aliases { get; init; } = [];

    /// <summary>Without the aliases.</summary>
    public long Bytes => BytesOfId(Id) + Answer.Length + Rows.Length + (32 * Rewards.Count);

    public static long BytesOfId(string id) => Overhead + (2 * id.Length);

    public bool Equals(OpenEvent? other) =>
        other is not null
        && (Id, RankedAt, IsActive, Visitor, IsSticky, Experiment)
            == (other.Id, other.RankedAt, other.IsActive, other.Visitor, other.IsSticky, other.Experiment)
        && Answer.AsSpan().SequenceEqual(other.Answer)
        && Rows.AsSpan().SequenceEqual(other.Rows)
        && Rewards.Equals(other.Rewards)
        && Aliases.SequenceEqual(other.Aliases);

    public override int GetHashCode() => HashCode.Combine(Id, RankedAt);
}

/// <summary>
/// The open events in order of rank, and the ids of the latest closed ones. Events are numbered from 0 as they come,
/// and close in the same order, so a number below <see cref="First"/> is a closed event's.
/// </summary>
internal sealed record OpenEvents
{
    /// <summary>How many closed events are remembered, to tell a late reward from an unknown one. Replay depends on it.</summary>
    public const int RememberedIds = 100_000;

    public static OpenEvents None { get; } = new();

    /// <summary>The number of the oldest open event.</summary>
    public long First => Open.First;

    public int Count => Open.Count;

    public OpenEvent? Oldest => Open[First];

    public IEnumerable<string> ClosedIds => Ids.Below(First);

    public int ClosedCount => (int)(First - Ids.First);

    public long Bytes { get; private init; }

    private NumberedQueue<OpenEvent> Open { get; init; }

    /// <summary>Those of the events that are remembered, and then those of the open ones.</summary>
    private NumberedQueue<string> Ids { get; init; }

    private RecentNumbers ById { get; init; }

    private RecentNumbers ByAlias { get; init; }

    private RecentNumbers ByVisitor { get; init; }

    /// <summary>The events whose numbers are below this have had their rows erased, whatever they still hold in memory.</summary>
    private long ErasedBelow { get; init; }

    /// <summary>Null for an event that has closed.</summary>
    public OpenEvent? this[long number] => Open[number] is { } open ? Visible(number, open) : null;

    public static OpenEvents Restore(long first, List<string> closedIds, List<OpenEvent> open)
    {
        Unwind.Unless(
            first >= closedIds.Count,
            ErrorCode.Damaged,
            $"The loop's state remembers {closedIds.Count} closed events of {first}. Restore a good copy."
        );
        var none = new OpenEvents { Open = new(first), Ids = new(first - closedIds.Count) };
        var closed = closedIds.Aggregate(none, (events, id) => events with { Ids = events.Ids.Add(id), ById = events.Indexing(id) });
        return open.Aggregate(closed, (events, one) =>
            one.Aliases.Aggregate(events.Add(one), (more, alias) => more.Leading(alias, events.Open.End))
        );
    }

    /// <summary>The number of an event that is open or remembered.</summary>
    public long? NumberOf(string id) =>
        ByAlias.Find(id, First, this, static (events, number, alias) => events.Open[number]!.Aliases.Contains(alias)) ?? NumberOfOwn(id);

    /// <summary>The number of the visitor's latest sticky event, while it is open.</summary>
    public long? NumberOfVisitor(ulong visitor) =>
        ByVisitor.Find(visitor, First, this, static (events, number, key) => events.Open[number]!.Visitor == key);

    public OpenEvents Add(OpenEvent open) =>
        this with
        {
            Open = Open.Add(open),
            Ids = Ids.Add(open.Id),
            ById = Indexing(open.Id),
            ByVisitor = open.IsSticky ? ByVisitor.With(open.Visitor, Open.End, First, NumberOfVisitor(open.Visitor)) : ByVisitor,
            Bytes = Bytes + open.Bytes,
        };

    public OpenEvents Replace(long number, OpenEvent after) =>
        this with
        {
            Open = Open.Replace(number, after),
            Bytes = Bytes - Open[number]!.Bytes + after.Bytes,
        };

    /// <summary>Lets another id reach an open event, until that closes.</summary>
    public OpenEvents WithAlias(long number, string id) =>
        Replace(number, this[number]! with { Aliases = this[number]!.Aliases.Push(id) }).Leading(id, number);

    public OpenEvents CloseOldest() =>
        this with
        {
            Open = Open.WithoutOldest(),
            Ids = ClosedCount < RememberedIds ? Ids : Ids.WithoutOldest(),
            Bytes = Bytes - Oldest!.Bytes - (Oldest.Aliases.IsEmpty ? 0 : Oldest.Aliases.Sum(OpenEvent.BytesOfId)),
        };

    /// <summary>The change must keep each event's ids and size.</summary>
    public OpenEvents Map(Func<OpenEvent, OpenEvent> change) =>
        this with { Open = Open.Below(Open.End).Aggregate(new NumberedQueue<OpenEvent>(First), (all, open) => all.Add(change(open))) };

    public OpenEvents EraseRows() => this with { ErasedBelow = Open.End };

    /// <summary>The open events as they may be stored.</summary>
    public IEnumerable<OpenEvent> All() => Open.Below(Open.End).Select((open, index) => Visible(First + index, open));

    public bool Equals(OpenEvents? other) =>
        ReferenceEquals(this, other)
        || (other is not null && First == other.First && All().SequenceEqual(other.All()) && ClosedIds.SequenceEqual(other.ClosedIds));

    public override int GetHashCode() => HashCode.Combine(First, Count);

    private long? NumberOfOwn(string id) => ById.Find(id, Ids.First, this, static (events, number, key) => events.Ids[number] == key);

    private RecentNumbers Indexing(string id) => ById.With(id, Ids.End, Ids.First, NumberOfOwn(id));

    private OpenEvents Leading(string alias, long number) =>
        this with { ByAlias = ByAlias.With(alias, number, First), Bytes = Bytes + OpenEvent.BytesOfId(alias) };

    private OpenEvent Visible(long number, OpenEvent open) => number < ErasedBelow ? open with { Rows = [] } : open;
}
