using PureBandit.Features;

namespace PureBandit.Serving;

/// <summary>Something to choose: an ad, an item, a treatment. A string converts to an arm of that name.</summary>
/// <param name="Name">Its name. Case matters.</param>
/// <param name="Features">What describes it, where the arms share a model. Leave it null to mean the bandit's arm of that name.</param>
public sealed record Arm(string Name, Context? Features = null)
{
    /// <summary>An arm with a name only.</summary>
    public static implicit operator Arm(string name) => new(name);
}
