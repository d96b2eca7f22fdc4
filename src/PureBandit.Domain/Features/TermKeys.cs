using System.IO.Hashing;
using System.Runtime.InteropServices;
using PureBandit.Numerics;
using PureBandit.Policies;

namespace PureBandit.Features;

/// <summary>The seed of a name's hash. Snapshots depend on these numbers.</summary>
internal enum Side
{
    Context = 1,
    Action = 2,
    Id = 3,
    Match = 4,
}

/// <summary>The sparse layout's hash of a feature: XXH3 of its name in UTF-16LE, which then seeds the hash of its category.</summary>
internal static class TermKeys
{
    public static Term Plain(Side side, in Feature feature)
    {
        var name = Hash(feature.Name, (ulong)side);
        return feature.Category is { } category
            ? new(Hash(category, name) | 1, feature.Value, TermKind.Category, feature.Name, (uint)name)
            : new(name | 1, feature.Value, TermKind.Number);
    }

    public static void Elements(Side side, in Feature array, Span<Term> terms)
    {
        var name = new Digest(Hash(array.Name, (ulong)side));
        for (var i = 0; i < array.Elements!.Count; i++)
        {
            terms[i] = new(name.Add((long)i).Add(0L).Value | 1, array.Elements[i], TermKind.Number);
        }
    }

    public static Term Id(string id) => new(Hash(id, (ulong)Side.Id) | 1, 1, TermKind.Id);

    public static Term Match(string name, double product)
    {
        var hash = Hash(name, (ulong)Side.Match);
        return new(hash | 1, product, TermKind.Match, name, (uint)hash);
    }

    /// <summary>Sorts by key and adds up repeats, smallest first, so that no bit depends on the order given. Takes the array.</summary>
    public static Term[] Ordered(Term[] terms)
    {
        TermSort.ByKey(terms);
        var repeats = false;
        for (var i = 1; i < terms.Length; i++)
        {
            repeats |= terms[i].Key == terms[i - 1].Key;
        }

        return repeats ? Summed(terms) : terms;
    }

    /// <summary>A readable name for each key that the context and the action can make.</summary>
    public static Dictionary<ulong, string> Labels(Context context, NamedAction action) =>
        Labels(Side.Context, context)
            .Concat(Labels(Side.Action, action.Own))
            .Append((Key: Id(action.Id).Key, Label: Feature.Label("id", action.Id)))
            .DistinctBy(named => named.Key)
            .ToDictionary();

    private static IEnumerable<(ulong Key, string Label)> Labels(Side side, Context features) =>
        features.SelectMany<Feature, (ulong, string)>(feature =>
        {
            if (feature.Elements is not { } elements)
            {
                return [(Plain(side, feature).Key, Feature.Label(feature.Name, feature.Category))];
            }

            var terms = new Term[elements.Count];
            Elements(side, feature, terms);
            return [(Match(feature.Name, 0).Key, feature.Name), .. terms.Select((term, i) => (term.Key, feature.NameOfElement(i)))];
        });

    private static Term[] Summed(Term[] sorted)
    {
        var kept = 0;
        for (int first = 0, end = 1; first < sorted.Length; first = end++)
        {
            while (end < sorted.Length && sorted[end].Key == sorted[first].Key)
            {
                end++;
            }

            var sum = end - first == 1 ? sorted[first].Value : sorted[first..end].Select(term => term.Value).Order().Sum();
            sorted[kept++] = sorted[first] with { Value = sum };
        }

        return sorted[..kept];
    }

    private static ulong Hash(string text, ulong seed) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text.AsSpan()), (long)seed);
}
