using PureBandit.Features;
using PureBandit.Policies;
using PureBandit.Serving;

namespace PureBandit.Loops;

/// <summary>
/// What an open event keeps of one choice. The features are kept by name, so that they can teach a model that is swapped in later.
/// There is no decision where the model did not make the choice. A decision's scale is not kept, so a model learns the action as served.
/// </summary>
internal sealed record KeptRow(Context Context, Arm Arm, Decision? Decision)
{
    private enum Kind
    {
        Number,
        Category,
        WeightedCategory,
        Array,
    }

    public static KeptRow Unpack(ReadOnlySpan<byte> packed)
    {
        var bytes = new Unpacker(packed);
        return new(
            UnpackContext(ref bytes),
            new(bytes.Text(), UnpackContext(ref bytes)),
            bytes.Whole() == 0 ? null : UnpackDecision(ref bytes)
        );
    }

    public byte[] Pack()
    {
        var bytes = Pack(Pack(new Packer(), Context).Text(Arm.Name), Arm.Features ?? Context.Empty).Whole(Decision is null ? 0 : 1);
        if (Decision is { } made)
        {
            bytes.Whole(made.Action).Number(made.Mean).Number(made.Width).Number(made.Round).Number(made.Propensity ?? 0);
            bytes.Whole(made.Layer + 1 ?? 0).Whole(made.Survivors ?? 0).Whole(made.EntersLayer ? 1 : 0);
        }

        return bytes.ToArray();
    }

    private static Packer Pack(Packer bytes, Context context)
    {
        bytes.Whole(context.Span.Length);
        foreach (ref readonly var feature in context.Span)
        {
            bytes.Text(feature.Name);
            _ = feature switch
            {
                { Elements: { } numbers } => numbers.Aggregate(bytes.Whole((int)Kind.Array).Whole(numbers.Count), (to, next) =>
                    to.Number(next)
                ),
                { Category: null } => bytes.Whole((int)Kind.Number).Number(feature.Value),
                { Value: 1 } => bytes.Whole((int)Kind.Category).Text(feature.Category),
                _ => bytes.Whole((int)Kind.WeightedCategory).Number(feature.Value).Text(feature.Category),
            };
        }

        return bytes;
    }

    private static Context UnpackContext(ref Unpacker bytes)
    {
        var features = new Feature[bytes.Count()];
        foreach (ref var feature in features.AsSpan())
        {
            var name = bytes.Text();
            feature = (Kind)bytes.Whole() switch
            {
                Kind.Number => new(name, bytes.Number()),
                Kind.Category => new(name, 1, bytes.Text()),
                Kind.WeightedCategory => new(name, bytes.Number(), bytes.Text()),
                _ => Feature.Array(name, bytes.Numbers()),
            };
        }

        return new(features);
    }

    private static Decision UnpackDecision(ref Unpacker bytes) =>
        new(bytes.Whole(), bytes.Number(), bytes.Number())
        {
            Round = (long)bytes.Number(),
            Propensity = bytes.Number() is > 0 and var propensity ? propensity : null,
            Layer = bytes.Whole() is > 0 and var layer ? layer - 1 : null,
            Survivors = bytes.Whole() is > 0 and var survivors ? survivors : null,
            EntersLayer = bytes.Whole() == 1,
        };
}
