using System.Collections.Immutable;
using PureBandit.Features;
using PureBandit.Policies;

namespace PureBandit.Serving;

/// <summary>Something that an operation brought about.</summary>
internal abstract record BanditEvent
{
    /// <summary>
    /// A choice, with all that is needed to explain or evaluate it. The picks of a list share <paramref name="Seats"/>,
    /// and <paramref name="Taken"/> has the places of those before this one.
    /// </summary>
    public sealed record Chose(Choice Choice, PolicyState Before, Context Context, ValueList<Seat> Seats, ImmutableStack<int> Taken)
        : BanditEvent
    {
        /// <summary>The arms that it was made among.</summary>
        public ValueList<Seat> Offered =>
            Taken.IsEmpty ? Seats : Enumerable.Range(0, Seats.Count).Except(Taken).Select(place => Seats[place]).ToValueList();
    }

    /// <summary>A decision was given its reward.</summary>
    public sealed record Rewarded(long Id, double Reward) : BanditEvent;

    /// <summary>A decision was given none in time, and so has the default, if there is one.</summary>
    public sealed record Expired(long Id, double? Reward) : BanditEvent;
}

/// <summary>The next bandit, and what happened on the way to it.</summary>
internal readonly record struct Transition(Bandit Next, ImmutableArray<BanditEvent> Events)
{
    public Transition(Bandit next)
        : this(next, []) { }

    public IEnumerable<Choice> Choices => Events.OfType<BanditEvent.Chose>().Select(chose => chose.Choice);

    public Transition Then(Transition later) => new(later.Next, later.Events.IsEmpty ? Events : Events.AddRange(later.Events));
}
