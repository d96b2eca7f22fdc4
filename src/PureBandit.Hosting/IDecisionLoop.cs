using PureBandit.Loops;

namespace PureBandit.Hosting;

/// <summary>
/// What the code that serves visitors needs of a <see cref="DecisionLoop"/>. Depend on this, and a test can pass a fake. It will gain no
/// members: an operator's methods are on the class.
/// </summary>
public interface IDecisionLoop
{
    /// <summary>Chooses an action for a visitor, and starts the wait for its rewards.</summary>
    /// <param name="context">Any object, whose properties describe the visitor, or null.</param>
    /// <param name="actions">Strings, or objects with an <c>Id</c> whose other properties describe them. The first is the baseline.</param>
    /// <param name="options">An event id, a visitor id, exclusions, slots or deferred activation.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    Task<Ranking> RankAsync<TAction>(
        object? context,
        IEnumerable<TAction> actions,
        RankOptions? options = null,
        CancellationToken cancellation = default
    )
        where TAction : notnull;

    /// <summary>
    /// Adds a reward to an event: to the named slot, or else to its first choice. A late or unknown one is counted, not refused.
    /// </summary>
    Task<Receipt> RewardAsync(string eventId, double value, string? slot = null, CancellationToken cancellation = default);

    /// <summary>Adds a reward that is safe to send again: those of an event with the same request id and value count once.</summary>
    Task<Receipt> RewardOnceAsync(
        string eventId,
        double value,
        string requestId,
        string? slot = null,
        CancellationToken cancellation = default
    );

    /// <summary>Makes a deferred event count.</summary>
    Task<Receipt> ActivateAsync(string eventId, CancellationToken cancellation = default);
}
