using System.Collections;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Json;
using LanguageExt;

namespace PureBandit.Features;

/// <summary>
/// Named values that describe a visitor, a request or an arm: <c>[("age", 31), ("device", "phone")]</c>.
/// A name may repeat, and its values then add up. Two contexts are equal when they hold the same features in the same order.
/// </summary>
[CollectionBuilder(typeof(Context), nameof(Create))]
public sealed record Context : IEnumerable<Feature>
{
    private readonly Feature[] features,
        arrays;

    /// <summary>Whether the values are known to pass <see cref="CheckValues"/>, so that they are checked once.</summary>
    private bool isValid;

    /// <summary>Takes the array as its own.</summary>
    internal Context(Feature[] features, bool isValid = false)
    {
        (this.features, arrays, this.isValid) = (features, [], isValid);
        foreach (ref readonly var feature in features.AsSpan())
        {
            if (feature.Elements is not null)
            {
                arrays = Array.FindAll(features, each => each.Elements is not null);
                break;
            }
        }
    }

    internal static Context Empty { get; } = new(Array.Empty<Feature>());

    internal ReadOnlySpan<Feature> Span => features;

    internal ReadOnlySpan<Feature> Arrays => arrays;

    /// <summary>A context of the given features.</summary>
    public static Context Create(ReadOnlySpan<Feature> features) => new(features.ToArray());

    /// <summary>A context from an array or a MathNet vector, for an encoder from <see cref="FeatureEncoder.ForVectors"/>.</summary>
    public static Context FromVector(IEnumerable<double> values) =>
        new(values.Select((value, i) => new Feature(NameOf(i), value)).ToArray());

    /// <summary>
    /// A context from the public properties and fields of an object, a record or a dictionary, read as <see cref="FromJson(string)"/> reads
    /// its JSON.
    /// </summary>
    public static Fin<Context> From(object features) =>
        features switch
        {
            null => Refuse.Null("The object of features"),
            Context context => context,
            IEnumerable<Feature> named => ObjectReader.Read(named),
            JsonElement json => FromJson(json),
            string => new Failure(
                ErrorCode.BadInput,
                "The features are one string. Give an object, or read JSON text with Context.FromJson."
            ),
            _ => ObjectReader.Read(features),
        };

    /// <summary>
    /// A context from a JSON object, or a list of them. Text, true, false and null are categories. Nested members are named by their path,
    /// as <c>user.age</c>. A list of numbers is an array, and a list of words is several categories. Names that begin with <c>_</c> are
    /// skipped.
    /// </summary>
    public static Fin<Context> FromJson(string json) => json is null ? Refuse.Null("The JSON") : ObjectReader.Read(json);

    /// <inheritdoc/>
    public IEnumerator<Feature> GetEnumerator() => features.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <inheritdoc/>
    public bool Equals(Context? other) => other is not null && (ReferenceEquals(this, other) || Span.SequenceEqual(other.Span));

    /// <inheritdoc/>
    public override int GetHashCode() => features.Aggregate(features.Length, HashCode.Combine);

    /// <summary>The features, as <c>name=value</c>.</summary>
    public override string ToString() =>
        string.Join(
            ", ",
            features.Select(feature =>
                $"{feature.Name}={feature.Category ?? InvariantText.Format($"{feature.Elements ?? (object)feature.Value}")}"
            )
        );

    internal static Fin<Context> FromJson(JsonElement json) => ObjectReader.Read(json);

    /// <summary>The same values, with each array's elements as numbers of their own.</summary>
    internal Context Flattened() =>
        Arrays.IsEmpty
            ? this
            : new(
                features
                    .SelectMany(feature =>
                        feature.Elements?.Select((number, i) => new Feature(feature.NameOfElement(i), number)) ?? [feature]
                    )
                    .ToArray()
            );

    internal Failure? CheckValues()
    {
        if (isValid)
        {
            return null;
        }

        foreach (ref readonly var feature in Span)
        {
            if (feature.CheckValues() is { } failure)
            {
                return failure;
            }
        }

        isValid = true;
        return null;
    }

    internal static string NameOf(int index) => index.ToString(CultureInfo.InvariantCulture);
}
