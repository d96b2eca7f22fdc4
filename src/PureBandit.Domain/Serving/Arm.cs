using PureBandit.Features;

namespace PureBandit.Serving;

/// <summary>Something to choose: an ad, an item, a treatment. A string converts to an arm of that name.</summary>
/// <param name="Name">Its name. Case matters.</param>
/// <param name="Features">What describes it, where the arms share a model. Leave it null to mean the bandit's arm of that name.</param>
public sealed record Arm(string Name, Context? Features = null)
{
    private Derived<NamedAction?> named;

    /// <summary>What is worked out once about an arm. A copy with another name or other features makes its own.</summary>
    internal NamedAction Named =>
        named.Value is { } known && ReferenceEquals(known.Id, Name) && ReferenceEquals(known.Features, Features)
            ? known
            : (named = new(new(Name, Features))).Value!;

    /// <summary>An arm with a name only.</summary>
    public static implicit operator Arm(string name) => new(name);
}
