using System.Buffers;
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

/// <summary>
/// The hash of a feature: XXH3 of its name in UTF-16LE, which then seeds the hash of its category. For a model that reads names, the name
/// is first put in lower case, with a dot for each ^, as Vowpal Wabbit's namespaces are written both ways.
/// </summary>
internal static class TermKeys
{
    private static readonly SearchValues<char> Unfolded = SearchValues.Create("abcdefghijklmnopqrstuvwxyz0123456789_.-[] ");

    public static Term Plain(Side side, in Feature feature, bool readsNames = false)
    {
        var name = HashName(feature.Name, side, readsNames);
        return feature.Category is { } category ? new(Hash(category, name) | 1, feature.Value, TermKind.Category, feature.Name, (uint)name)
            : readsNames ? new(name | 1, feature.Value, TermKind.NamedNumber, feature.Name, (uint)name)
            : new(name | 1, feature.Value, TermKind.Number);
    }

    /// <summary>The second term of a member of a record in a list, which keeps whose it is. It has a field apart from the first.</summary>
    public static Term Owned(in Term plain, string owner) => plain with { Key = Hash(owner, plain.Key) | 1, FieldKey = ~plain.FieldKey };

    public static bool AreOneName(string one, string other, bool readsNames) =>
        one == other || (readsNames && one.Length == other.Length && HashName(one, 0, true) == HashName(other, 0, true));

    public static void Elements(Side side, in Feature array, Span<Term> terms, bool readsNames = false)
    {
        var name = new Digest(HashName(array.Name, side, readsNames));
        for (var i = 0; i < array.Elements!.Count; i++)
        {
            // Bits 1 to 6 of a named element's key count up, so that the elements of a short array place a context on different axes.
            var key = name.Add((long)i).Add(0L).Value | 1;
            var counting = (key & ~126UL) | ((name.Value + (2UL * (uint)i)) & 126);
            terms[i] = readsNames
                ? new(counting, array.Elements[i], TermKind.Element, array.Name, (uint)name.Value)
                : new(key, array.Elements[i], TermKind.Number);
        }
    }

    public static Term Id(string id) => new(Hash(id, (ulong)Side.Id) | 1, 1, TermKind.Id);

    public static Term Match(string name, double product, bool readsNames = false)
    {
        var hash = HashName(name, Side.Match, readsNames);
        return new(hash | 1, product, TermKind.Match, name, (uint)hash);
    }

    /// <summary>Sorts by key and adds up repeats, smallest first, so that no bit depends on the order given.</summary>
    public static Term[] Ordered(ReadOnlySpan<Term> unordered)
    {
        var (terms, repeats) = (TermSort.ByKey(unordered), false);
        for (var i = 1; i < terms.Length; i++)
        {
            repeats |= terms[i].Key == terms[i - 1].Key;
        }

        return repeats ? Summed(terms) : terms;
    }

    /// <summary>A readable name for each key that the context and the action can make.</summary>
    public static Dictionary<ulong, string> Labels(Context context, NamedAction action, bool readsNames) =>
        Labels(Side.Context, context, readsNames)
            .Concat(Labels(Side.Action, action.Own, readsNames))
            .Append((Key: NamedRegression.WholeContext, Label: Fields.OfNeighbours))
            .Append((Key: Id(action.Id).Key, Label: Feature.Label("id", action.Id)))
            .DistinctBy(named => named.Key)
            .ToDictionary();

    private static IEnumerable<(ulong Key, string Label)> Labels(Side side, Context features, bool readsNames) =>
        features.SelectMany<Feature, (ulong, string)>(feature =>
        {
            if (feature.Elements is not { } elements)
            {
                var (plain, label) = (Plain(side, feature, readsNames), Feature.Label(feature.Name, feature.Category));
                return feature.Owner is { } owner
                    ? [(plain.Key, label), (Owned(plain, owner).Key, $"{label} of {owner}")]
                    : [(plain.Key, label)];
            }

            var terms = new Term[elements.Count];
            Elements(side, feature, terms, readsNames);
            var match = Match(feature.Name, 0, readsNames);
            return [(match.Key, feature.Name), .. terms.Select((term, i) => (term.Key, feature.NameOfElement(i)))];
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

    private static ulong HashName(string name, Side side, bool readsNames) =>
        readsNames && name.AsSpan().ContainsAnyExcept(Unfolded) ? HashFolded(name, side) : Hash(name, (ulong)side);

    private static ulong HashFolded(string name, Side side)
    {
        using var folded = new Scratch<char>(stackalloc char[Scratch.OnStack], name.Length);
        name.AsSpan().ToLowerInvariant(folded.Span);
        folded.Span.Replace('^', '.');
        return Hash(folded.Span, (ulong)side);
    }

    private static ulong Hash(ReadOnlySpan<char> text, ulong seed) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text), (long)seed);
}
